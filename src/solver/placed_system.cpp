#include "solver/placed_system.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "network/law.hpp"
#include "systems/registry.hpp"

namespace brink {
namespace {

/// The kernel tests every cell's area, but only once the run has begun.
void add_area(const Case& problem, const Text& text, System& system) {
  constexpr int samples = 1024;
  if (system.size() == max_fields) {
    throw InputError(text.where, fmt::format("with an area, a system may have at most {} variables",
                                             max_fields - 1));
  }
  Scope scope = problem.scope;
  scope.names["x"] = Expr::variable("x");
  system.area = {parse_formula(text, scope), text.where};
  const Program& area_at =
      system.area_at.emplace(std::vector{system.area->formula}, std::vector<std::string>{"x"});
  for (int k = 0; k <= samples; ++k) {
    const double x = std::lerp(problem.domain.left, problem.domain.right, 1.0 * k / samples);
    double area = 0;
    area_at(&x, &area);
    if (!std::isfinite(area))
      throw InputError(text.where, fmt::format("the area is not finite at x = {:.6g}: {}", x,
                                               area_at.explain(&x)));
    if (area < 0 || (area == 0 && k % samples != 0)) {
      throw InputError(
          text.where,
          fmt::format("the area is {:.6g} at x = {:.6g}, but must be positive, or 0 at an end",
                      area, x));
    }
  }
}

bool ends_move(const Case& problem, const System& system) {
  return std::ranges::any_of(std::array{left_side, right_side}, [&](Side side) {
    const EndSpec& end = side == left_side ? problem.left : problem.right;
    if (end.law.type && end.law.type->text == "periodic") return false;
    return Law(read_modes(end, side, system, problem.scope, problem.scheme.switch_waves_at), side,
               system)
        .moves;
  });
}

}  // namespace

std::unique_ptr<System> system_of(const Case& problem) {
  return system_of(problem, [&](const System& system) { return ends_move(problem, system); });
}

std::unique_ptr<System> system_of(const Case& problem,
                                  const std::function<bool(const System&)>& moves) {
  const Domain& domain = problem.domain;
  auto system =
      build_system(problem.system, problem.scope, problem.scheme.preset, domain.area.has_value());
  if (domain.area) add_area(problem, *domain.area, *system);
  system->place({.left = domain.left,
                 .right = domain.right,
                 .cells = domain.cells,
                 .area = system->area,
                 .stretched = domain.faces.has_value(),
                 .high_order = problem.scheme.reconstruction == Reconstruction::weno5,
                 .moves = [&] { return moves(*system); },
                 .predicts = problem.scheme.stepping == Stepping::hancock,
                 .theta = limiter_theta(problem.scheme, system->convex)});
  return system;
}

Names names_of(const System& system) {
  Names names{system.shown_names(), system.conserved_names};
  for (int m = 0; m < system.size() && system.presentation != nullptr; ++m) {
    if (std::ranges::count(names.fields, names.conserved[m]) == 0) names.also.push_back(m);
  }
  return names;
}

}  // namespace brink
