// Chooses the state inside an end, for its Riemann problem, where the cells leave that in doubt.

#include <algorithm>
#include <cmath>

#include "base/dot.hpp"
#include "boundary/end.hpp"

namespace brink {

/// Beside a fan or a shock that stands at the end, extrapolation errs to either side. So the
/// pattern of the waves changes, or the law fails, only when the nearest cell's mean agrees.
Resolution End::resolve_from_cells(Instant& instant, EndProblem& problem, bool fresh) {
  const State extrapolated = instant.inside(problem.site, false).state;
  const State mean = instant.inside(problem.site, true).state;
  if (!fresh) {
    if (const auto nearest = without_waves(instant, problem, extrapolated, mean)) return *nearest;
  }
  if (problem.site.before[0] < 2 * vacuum_share * mean[0]) {
    if (Resolution still = in_vacuum(instant, problem, mean, fresh); still.obeys()) return still;
  }
  Resolution first = resolve(instant, problem, extrapolated, fresh);
  if (!fresh) first = least_disturbed(instant, problem, first);
  if (fresh ? first.obeys() : keeps_pattern(first)) return first;
  const Resolution second = resolve(instant, problem, mean, fresh);
  if (fresh ? second.obeys() : keeps_pattern(second)) return second;
  if (!first.solved() && !second.solved()) {
    if (Resolution opened = in_vacuum(instant, problem, mean, fresh); opened.obeys()) return opened;
  }
  return first.obeys() || (first.solved() && !second.obeys()) ? first : second;
}

bool End::keeps_pattern(const Resolution& one) const {
  return one.obeys() && one.sonic == pending_.sonic &&
         one.regime.plain() == pending_.regime.plain();
}

/// A cell that a shock has half crossed is on neither side of it, and would make the law send in a
/// wave that is not there. Against inflow, the wave that would put that right may take very long to
/// return. So there the end follows whichever of the first cells disturbs it least. Inflow brings
/// its own mass, so the nearest cell is safe whatever the end holds.
Resolution End::least_disturbed(Instant& instant, EndProblem& problem, Resolution best) {
  constexpr double slow_return = 0.9;  // Of the speed of the wave that enters.
  const int count = law().waves;
  const Site& site = problem.site;
  Waves waves;
  if (pending_.sonic || pending_.regime.plain() == 0 || !instant.holds_shock() ||
      !setting_.curves->find_waves(site.before, site.at, waves)) {
    return best;
  }
  const OutwardWaves before(waves, count, setting_.outward, site.at.speed);
  const double returning = before.speed(count - 1);
  if (!(returning > 0 && returning < -slow_return * before.speed(0))) return best;
  const State sizes = setting_.curves->sizes(site.before);
  const auto disturbance = [&](const Resolution& one) {
    State w = wave_variables(instant, one.z);
    for (int m = 0; m < count; ++m) w[m] = (w[m] - site.before[m]) / sizes[m];
    return keeps_pattern(one) ? dot(w, w, count) : HUGE_VAL;
  };
  const Resolution nearest = best;
  for (int j = 1; j <= shock_cells; ++j) {
    const Resolution other = resolve(instant, problem, instant.cell_state(j, site), false);
    if (disturbance(other) < disturbance(best)) best = other;
  }
  if (best.z == nearest.z || !nearest.solved()) return best;
  // The nearest cell keeps a small say, or it could stay astray for good.
  constexpr double nearest_share = 0.01;
  State inside = wave_variables(instant, best.z);
  const State own = wave_variables(instant, nearest.z);
  for (int m = 0; m < count; ++m) inside[m] += nearest_share * (own[m] - inside[m]);
  const Resolution blend = resolve(instant, problem, inside, false);
  return keeps_pattern(blend) ? blend : best;
}

Resolution End::in_vacuum(Instant& instant, EndProblem& problem, const State& mean, bool fresh) {
  Site site = problem.site;
  site.inside = mean;
  const bool hyperbolic = setting_.curves->find_waves(mean, site.at, site.waves);
  const auto thinner = hyperbolic ? setting_.curves->rarefied(site) : std::nullopt;
  return thinner ? resolve(instant, problem, *thinner, fresh) : Resolution{};
}

/// Where the wave speeds differ less from each other than from one cell to the next, the least
/// error of extrapolation would be a strong shock or a vacuum. If the law is met within that error,
/// the end takes the nearest state that meets it. A system whose curves run into a vacuum needs no
/// such care.
std::optional<Resolution> End::without_waves(Instant& instant, const EndProblem& problem,
                                             const State& extrapolated, const State& mean) {
  constexpr double error_share = 0.25;  // Of the change across half a cell.
  const int count = law().waves;
  const WaveCurves& curves = *setting_.curves;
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
