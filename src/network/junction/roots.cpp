#include "network/junction/roots.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace brink::junction {
namespace {

/// As a share of the fastest wave.
constexpr double most_misfit = 1e-2;
/// Beyond one for each port.
constexpr int most_corrections = 5;

}  // namespace

Roots::Roots(Problem& problem) : problem_(problem) {
  for (int port = 0; port < ports_; ++port) {
    const Arm& arm = problem.arms[port];
    note_carriers(arm, arm.site.waves, problem.law.offsets[port], carriers_);
    for (int k = 0, j = problem.law.offsets[port]; k < arm.port->waves; ++k, ++j) {
      if (carriers_[j] < 0 && is_contact(port, k)) carriers_[j] = shared_contact;
    }
  }
}

bool Roots::is_contact(int port, int wave) const {
  const Arm& arm = problem_.arms[port];
  return wave > 0 && wave + 1 < arm.port->waves && arm.curves().is_contact(arm.site, wave);
}

/// How far the root's waves at one port are from doing as supposed, as a share of the fastest.
double Roots::misfit(int port, const Trial::Point& point, Flow flow, Flow& better) const {
  const Arm& arm = problem_.arms[port];
  const double speed = problem_.speed(point.z);
  const OutwardWaves inside = arm.outward(arm.site.waves, speed);
  const int count = inside.size();
  if (flow.dry) return arm.thin || entering(inside) == count ? 0 : Root::hopeless;
  const Trial::Reached& reached = point.ports[port];
  Waves found;
  if (!arm.curves().find_waves(reached.state, arm.site.at, found)) return Root::hopeless;
  if (flow.level == count && count > 1 && arm.holds_nothing(reached.state)) {
    better = arm.thin ? Flow{.dry = true} : flow;
    return Root::hopeless;
  }
  const OutwardWaves waves = arm.outward(found, speed);
  const double fastest = std::max(waves.fastest(), inside.fastest());
  const auto excess = [&](int wave, double by) {
    const double slack = is_contact(port, wave)
                             ? still_share
                             : std::max(static_share, 100 * arm.curves().precision());
    return by > slack * fastest ? by / fastest : 0;
  };
  if (flow.level > 0) {
    const int last = flow.level - 1;
    double outer =
        is_contact(port, last) ? waves.speed(last) : reached.outer - arm.site.outward * speed;
    if (flow.level == count && count > 1 && !arm.thin) {
      Site site = arm.site;
      site.at.speed = speed;
      if (const auto meeting = arm.curves().meet(site, reached.state))
        outer = std::max(outer, meeting->outer - site.outward * speed);
    }
    if (const double share = excess(last, outer); share > 0) {
      const bool fan = !flow.sonic && !is_contact(port, last) && inside.speed(last) < 0;
      better = fan ? flow_of(flow.level, true) : flow_of(last);
      return share;
    }
  }
  if (flow.level == count) return 0;
  const double share = excess(flow.level, -waves.speed(flow.level));
  if (share > 0) better = flow_of(flow.level + 1, flow.level + 1 == count && count > 1);
  return share;
}

Root Roots::judge(const Pattern& pattern, const Choice& chosen, const Trial::Point& point) {
  Root root{
      {point.z, pattern}, 0, pattern, std::ranges::count(chosen.picks, -1, &Pick::mixes), true};
  for (int port = 0; port < ports_; ++port) {
    const Flow flow = pattern[port];
    Flow& better = root.suggests[port];
    root.misfit = std::max(root.misfit, misfit(port, point, flow, better));
    if (better.level - (better.sonic ? 1 : 0) < flow.level - (flow.sonic ? 1 : 0) &&
        !is_contact(port, flow.level - 1)) {
      root.blocked |= 1U << port;
    }
  }
  if (problem_.unmet(chosen.surplus, point.z)) root.misfit = Root::hopeless;
  return root;
}

/// The port's first wave moves in at a twentieth of the sound speed, and then ever faster.
Roots::Slowed Roots::slowed(const Answer& from, int port, const Pick& equation) {
  constexpr double first_share = 0.05;
  constexpr int most_steps = 16;
  const Arm& arm = problem_.arms[port];
  Pattern pattern = from.pattern;
  pattern[port] = flow_of(std::max<int>(pattern[port].level, 1), true);
  const Choice chosen = choice(pattern);
  const State& speeds = arm.site.waves.speed;
  const double sound = 0.5 * (speeds[arm.port->waves - 1] - speeds[0]);
  if (!chosen.complete() || !(sound > 0)) return {};
  Trial trial(problem_, pattern, chosen);
  std::optional<Answer> reached;
  double miss = problem_.residual(equation, from.z);
  double speed = 0;
  double stride = first_share * sound;
  for (int step = 0; step < most_steps; ++step) {
    trial.ease(port, speed + stride);
    const auto point = trial.solve_from(reached.value_or(from));
    if (!point && reached) {
      stride /= 4;
      continue;
    }
    const double left = point ? problem_.residual(equation, point->z) / miss : 0;
    if (!(left > 0)) break;
    if (left > 1 - arm.curves().precision()) return {reached, true};
    miss *= left;
    reached = {point->z, pattern};
    speed += std::exchange(stride, 2 * stride);
  }
  return {reached};
}

/// An outflow chokes only because an equation asks for more than it can give: never for want of
/// one, nor because the law has a fault elsewhere, nor because Newton's method has missed the
/// subsonic root. Returns the pattern without a choke that is not so.
std::optional<Pattern> Roots::unchoked(const Root& root) {
  for (int port = 0; port < ports_; ++port) {
    Pattern freed = root.answer.pattern;
    if (!freed[port].sonic || freed[port].level == problem_.arms[port].port->waves) continue;
    freed[port].sonic = false;
    const Choice chosen = choice(freed);
    const auto unmet =
        chosen.complete() ? problem_.unmet(chosen.picks, root.answer.z) : std::nullopt;
    if (!unmet) return freed;
    const auto [slower, falls_short] = slowed(root.answer, port, *unmet);
    const Root other = attempt(freed, slower ? &*slower : &root.answer);
    if ((slower && !falls_short) || (other.exists && other.blocked == 0)) return freed;
  }
  return std::nullopt;
}

/// The equations fold where a sound wave stands still at a port, as those of equal heads do. If
/// they have no root, Newton's method stalls near such a fold, and that port should be sonic.
void Roots::suggest_fold(const Trial::Point& stalled, Root& root) const {
  double least = 0.1;  // Of the fastest wave.
  for (int port = 0; port < ports_; ++port) {
    const Arm& arm = problem_.arms[port];
    const Flow flow = root.answer.pattern[port];
    const int count = arm.port->waves;
    Waves found;
    if (flow.sonic || flow.level == 0 || flow.level == count ||
        !arm.curves().find_waves(stalled.ports[port].state, arm.site.at, found)) {
      continue;
    }
    const OutwardWaves waves = arm.outward(found, problem_.speed(stalled.z));
    for (const int wave : {0, count - 1}) {
      const double share = std::abs(waves.speed(wave)) / waves.fastest();
      if (!(share < least)) continue;
      least = share;
      root.answer.z = stalled.z;
      root.suggests = root.answer.pattern;
      root.suggests[port] = flow_of(wave + 1, true);
    }
  }
}

/// The best root of a pattern that is known, after trying the root `near` as a start too.
Root Roots::attempt(const Pattern& pattern, const Answer* near) {
  const auto place =
      std::ranges::find(tried_, pattern, [](const Root& one) { return one.answer.pattern; }) -
      tried_.begin();
  const bool known = place < std::ssize(tried_);
  const Choice chosen = choice(pattern);
  Root best = known ? tried_[place] : Root{.answer = {.pattern = pattern}, .suggests = pattern};
  if (!chosen.complete()) return best;
  if (near != nullptr && !starts_.emplace(place, near->z).second) near = nullptr;
  if (known && (near == nullptr || best.misfit == 0)) return best;
  Trial trial(problem_, pattern, chosen);
  const auto consider = [&](const std::optional<Trial::Point>& point) {
    if (const auto stalled = point || best.exists ? std::nullopt : trial.stalled())
      suggest_fold(*stalled, best);
    if (!point) return;
    const Root root = judge(pattern, chosen, *point);
    if (!best.exists || root.misfit < best.misfit) best = root;
  };
  for (const bool afresh : {false, true}) {
    if (!known && best.misfit > 0) consider(trial.solve(afresh));
  }
  if (near != nullptr && best.misfit > 0) consider(trial.solve_from(*near));
  if (!known) tried_.push_back(best);
  if (const auto freed = best.misfit <= most_misfit ? unchoked(best) : std::nullopt) {
    best.misfit = Root::hopeless;
    best.suggests = *freed;
  }
  // A wave that enters with no equation is no truncation error.
  if (best.misfit < nearest_.misfit && (best.misfit == 0 || choice(best.suggests).complete()))
    nearest_ = best;
  return tried_[place] = best;
}

Root Roots::follow(const Pattern& pattern, const Answer* near) {
  Root root = attempt(pattern, near);
  for (int k = 0; k < most_corrections + ports_ && root.misfit > 0; ++k) {
    if (root.suggests == root.answer.pattern) break;
    root = attempt(root.suggests, &root.answer);
  }
  return root;
}

std::optional<Answer> Roots::nearest() const {
  return nearest_.misfit <= most_misfit ? std::optional(nearest_.answer) : std::nullopt;
}

}  // namespace brink::junction
