// Chooses the state inside an end, for its Riemann problem, where the cells leave that in doubt.

#include <algorithm>
#include <cmath>

#include "network/junction.hpp"

namespace brink {

/// The state extrapolated from the cells is tried first. Beside a fan or a shock it can err either
/// way, so if it changes the pattern of waves or breaks the law, the nearest cell's mean is tried
/// too.
Resolution Junction::resolve_from_cells(Instant& instant, EndProblem& problem, bool fresh) {
  const State extrapolated = instant.port.inside(problem.site, false).state;
  const State mean = instant.port.inside(problem.site, true).state;
  if (!fresh) {
    if (const auto nearest = without_waves(instant, problem, extrapolated, mean)) return *nearest;
  }
  if (problem.site.before[0] < 2 * vacuum_share * mean[0]) {
    if (Resolution still = in_vacuum(instant, problem, mean); still.obeys()) return still;
  }
  const Resolution first = resolve(instant, problem, extrapolated, fresh);
  if (fresh ? first.obeys() : keeps_pattern(first)) return first;
  const Resolution second = resolve(instant, problem, mean, fresh);
  if (fresh ? second.obeys() : keeps_pattern(second)) return second;
  if (!first.obeys() && !second.obeys()) {
    if (Resolution opened = in_vacuum(instant, problem, mean); opened.obeys()) return opened;
  }
  return first.obeys() || (first.solved() && !second.obeys()) ? first : second;
}

bool Junction::keeps_pattern(const Resolution& one) const {
  return one.obeys() && one.sonic == pending_.sonic &&
         one.regime.plain() == pending_.regime.plain();
}

/// The smear of a strong fan may leave a cell that the end outruns, in a system with no vacuum.
Resolution Junction::in_vacuum(Instant& instant, EndProblem& problem, const State& mean) {
  Site site = problem.site;
  site.inside = mean;
  const bool hyperbolic = port_.curves->find_waves(mean, site.at, site.waves);
  const auto thinner = hyperbolic ? port_.curves->rarefied(site) : std::nullopt;
  return thinner ? resolve(instant, problem, *thinner, false) : Resolution{};
}

/// Where the wave speeds differ less from each other than from one cell to the next, the least
/// error of extrapolation would be a strong shock or a vacuum. If the law is met within that error,
/// the end takes the nearest state that meets it. A system whose curves run into a vacuum needs no
/// such care.
std::optional<Resolution> Junction::without_waves(Instant& instant, const EndProblem& problem,
                                                  const State& extrapolated, const State& mean) {
  constexpr double error_share = 0.25;  // Of the change across half a cell.
  const int count = law().waves;
  const WaveCurves& curves = *port_.curves;
  const Frame& at = problem.site.at;
  if (count == 1 || curves.vacuum(problem.site) || pending_.regime.closed == 0 ||
      instant.constraints() != std::popcount(pending_.regime.equations)) {
    return std::nullopt;
  }
  Waves own;
  Waves near;
  if (curves.find_waves(problem.site.before, at, own) && curves.find_waves(mean, at, near) &&
      own.speed[count - 1] - own.speed[0] > std::abs(own.speed[0] - near.speed[0])) {
    return std::nullopt;
  }
  Vector z = problem.before;
  std::copy_n(extrapolated.begin(), count, z.begin());
  Equations equations(instant, Closure::normal, z);
  if (newton_.solve(equations, z) != Outcome::solved) return std::nullopt;
  for (int m = 0; m < count; ++m) {
    if (std::abs(z[m] - extrapolated[m]) > error_share * std::abs(extrapolated[m] - mean[m]))
      return std::nullopt;
  }
  return Resolution{Outcome::solved, pending_.mode, pending_.regime, z};
}

}  // namespace brink
