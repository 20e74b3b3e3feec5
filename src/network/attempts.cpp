// Looks for a reachable root of the equations of one pattern of waves.

#include <algorithm>
#include <bit>
#include <cmath>

#include "network/boundary_riemann.hpp"

namespace brink {

BoundaryRiemann::Attempt BoundaryRiemann::attempt(const Pattern& supposed) {
  const int level = supposed.level;
  const unsigned last = last_equations(supposed);
  Trial trial(instant_, mode(), problem_, site_, supposed);
  const std::vector<State> starts = seeds(level);
  Attempt result{.kind = Attempt::no_root};
  if (trial.affine()) {
    try_seed(trial, supposed, trial.seed(starts[0]), result);
    return result;
  }
  // The last step's root is usually the best seed. But traced curves estimate the strength that
  // leads to it only for a weak wave, and a wave that enters against supersonic outflow is strong.
  const bool has_edge = last != 0 && (level < waves_ || waves_ == 1) && !is_contact(level - 1);
  const bool applied = always(last) || (problem_.regime.equations & last) == last;
  const bool near =
      applied && has_edge &&
      (curves_.vacuum(site_) ||
       OutwardWaves(site_.waves, waves_, site_.outward, site_.at.speed).speed(level - 1) < 0);
  std::size_t next = 0;
  const std::size_t first_tries = waves_ == 1 || !has_edge ? starts.size() : near ? 1 : 0;
  for (; next < first_tries; ++next) {
    if (try_seed(trial, supposed, trial.seed(starts[next]), result)) return result;
  }
  if (!has_edge || (waves_ == 1 && result.root)) return result;

  // The states that can be reached end where the last wave's outer edge stands still. Just short
  // of there, Newton's step shows on which side the law's root is, or would be if it had one.
  const double short_of = -undecided_share * fastest(site_.waves, site_.at.speed);
  const auto edge = find_edge(edge_of(level, short_of));
  const auto lead = edge ? trial.predicted_lead(*edge) : std::nullopt;
  const bool differential = mode().equations[std::countr_zero(last)].differential;
  const bool beyond = lead && *lead > short_of && !differential;
  if (beyond && *lead > -short_of && !always(last)) return {.kind = Attempt::out_of_reach};
  if (edge && try_seed(trial, supposed, *edge, result)) return result;
  for (; next < starts.size() && !beyond; ++next) {
    if (try_seed(trial, supposed, trial.seed(starts[next]), result)) return result;
  }
  if (beyond) result.kind = Attempt::out_of_reach;
  return result;
}

/// Records any root that is found, and returns whether its waves enter.
bool BoundaryRiemann::try_seed(Trial& trial, const Pattern& supposed, Vector y, Attempt& result) {
  const Outcome outcome = trial.solve(newton_, y);
  const auto point = outcome == Outcome::solved ? trial.lift(y) : std::nullopt;
  if (!point) {
    if (outcome != Outcome::singular) result.outcome = Outcome::not_converged;
    return false;
  }
  const bool good = supposed.edge || enters(trial, supposed, *point);
  if (good || !result.root) {
    result = {good ? Attempt::enters : Attempt::out_of_reach, result.outcome, point, y};
  }
  return good;
}

/// Starting points for Newton's method, the likeliest first.
std::vector<State> BoundaryRiemann::seeds(int level) const {
  if (level == 0) return {State{}};
  std::vector<State> starts;
  if (level < waves_) {
    starts = {curves_.strengths_to_before(site_, level), State{}};
    if (const auto vacuum = curves_.vacuum(site_))
      starts.insert(thin(site_.before) ? starts.begin() : starts.end(), State{*vacuum});
    return starts;
  }
  starts = {site_.before, site_.inside};
  if (const auto typical = curves_.typical(site_)) {
    starts.insert(thin(site_.before) ? starts.begin() : starts.end(), *typical);
    starts.emplace_back(site_.before)[0] = 0;
  }
  if (waves_ == 1) {
    // The reachable root of a law such as f(q) = 0 may be far from any value that q has had.
    constexpr double farthest = 2000;
    const double size = curves_.sizes(site_.inside)[0];
    for (double share = 0.25; share < farthest; share *= 4) {
      for (const double side : {1, -1}) starts.push_back({site_.inside[0] + side * share * size});
    }
  }
  return starts;
}

Pattern BoundaryRiemann::edge_of(int level, double lead) const {
  Pattern edge = pattern(level - 1);
  edge.level = level;
  edge.edge = lead;
  return edge;
}

std::optional<Vector> BoundaryRiemann::find_edge(const Pattern& edge) {
  Trial trial(instant_, mode(), problem_, site_, edge);
  std::vector<State> starts = seeds(edge.level);
  if (edge.level < waves_) starts.insert(starts.begin(), State{});
  Attempt result;
  for (const State& start : starts) {
    if (try_seed(trial, edge, trial.seed(start), result)) return result.y;
  }
  return std::nullopt;
}

bool BoundaryRiemann::enters(const Trial& trial, const Pattern& supposed,
                             const Trial::Point& point) const {
  if (supposed.level == 0) return true;
  const double speed = instant_.port.speed(point.z);
  Waves waves;
  if (!curves_.find_waves(point.state, site_.at, waves)) return false;
  // One of `equations` stays while its wave is in doubt, and one of if_incoming while it stands
  // still. A contact that stands still needs none.
  const unsigned last = last_equations(supposed);
  const bool held = ((supposed.held >> (supposed.level - 1)) & 1U) != 0;
  const bool strict = held || (!always(last) && is_contact(supposed.level - 1));
  const double share = always(last) && !mode().source.regimes ? undecided_share
                       : strict                               ? -static_share
                                                              : static_share;
  constexpr double rounding = 1e-13;
  const double most = share * std::max(fastest(waves, speed), fastest(site_.waves, speed)) +
                      std::copysign(rounding * speed, share);
  if (supposed.level < waves_) return trial.lead(point) <= most;
  // A wave's outer edge is never slower outwards than the characteristics beyond it.
  if (OutwardWaves(waves, waves_, site_.outward, speed).speed(waves_ - 1) > most) return false;
  const auto meeting = curves_.meet(site_at(speed), point.state);
  return !meeting || meeting->outer - site_.outward * speed <= most;
}

}  // namespace brink
