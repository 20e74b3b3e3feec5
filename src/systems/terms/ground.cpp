#include "systems/terms/ground.hpp"

#include <fmt/format.h>

#include <algorithm>

#include <cmath>
#include "base/round_off.hpp"
#include "formula/structure.hpp"

namespace brink::terms {

namespace {

int intervals_for(const Placement& placement) {
  return static_cast<int>(std::clamp<std::int64_t>(4 * placement.cells, 1 << 12, 1 << 18));
}

}  // namespace

void warn_of_jumps(const Exprs& sources, const Placement& placement,
                   std::vector<std::string>& notices) {
  constexpr double on_face = 1e-6;
  Exprs parts;
  for (const Expr& source : sources)
    std::ranges::copy(coefficients_of(source), std::back_inserter(parts));
  for (const double x :
       find_jumps(parts, placement.left, placement.right, intervals_for(placement))) {
    const double face = (x - placement.left) / (placement.right - placement.left) *
                        static_cast<double>(placement.cells);
    if (!placement.stretched && std::abs(face - std::round(face)) < on_face) continue;
    notices.push_back(
        fmt::format("warning: a source jumps at x = {:.6g}. Unless that is on a face, its integral "
                    "is wrong by up to a cell's share",
                    x));
    return;
  }
}

Ground::Ground(const Placement& placement, const Exprs& coefficients)
    : left(placement.left),
      right(placement.right),
      area(placement.area),
      high_order(placement.high_order),
      stretched(placement.stretched),
      predicts(placement.predicts) {
  const int intervals = intervals_for(placement);
  jumps = find_jumps(coefficients, left, right, intervals);
  if (!area) return;
  const std::vector<double> steps = find_jumps({area->formula}, left, right, intervals);
  if (!steps.empty() && placement.moves()) {
    throw InputError(area->where,
                     fmt::format("the area jumps at x = {:.6g}, and the cells of a moving end "
                                 "cannot pass a jump\n  hint: spread it over a few cells",
                                 steps[0]));
  }
  jumps.insert(jumps.end(), steps.begin(), steps.end());
  std::ranges::sort(jumps);
  if (placement.moves()) look_beyond({area->formula});
}

void Ground::look_beyond(const Exprs& formulas) {
  constexpr int intervals = 1 << 10;
  constexpr int doublings = 20;
  for (int k = 0; k < doublings; ++k) {
    const double near = (right - left) * (std::ldexp(1.0, k) - 1);
    const double far = (right - left) * (std::ldexp(1.0, k + 1) - 1);
    for (const auto& [from, to] : {std::pair{left - far, left - near}, {right + near, right + far}})
      std::ranges::copy(find_jumps(formulas, from, to, intervals),
                        std::back_inserter(jumps_beyond));
  }
  std::ranges::sort(jumps_beyond);
}

void Ground::mark_axes() {
  for (const double x : {left, right}) {
    if (area && is_zero(substitute(area->formula, {{"x", x}}))) jumps.push_back(x);
  }
  std::ranges::sort(jumps);
}

bool Ground::jumps_in(double from, double to) const {
  const double blur = 2 * round_off(left, right);
  const auto next = std::ranges::lower_bound(jumps, from - blur);
  return next != jumps.end() && *next <= to + blur;
}

}  // namespace brink::terms
