// Finds the pattern of a junction's waves. A pattern fits if its root bears it out. Of those that
// fit, the right one has the most equations: a port chokes, or stays supersonic or dry, only if the
// law cannot be met there. So the search takes the likeliest pattern that fits, and then lets one
// more wave in wherever that fits too.

#include <algorithm>
#include <cmath>
#include <limits>
#include <queue>

#include "network/junction/trial.hpp"

namespace brink::junction {
namespace {

/// Where two patterns meet, each may miss by its truncation error. If none fits, the one is taken
/// whose waves have the wrong direction by least, up to this share of the fastest.
constexpr double most_misfit = 1e-2;
/// A port is tried this share of the sound speed below sonic, to see which way its law pulls.
constexpr double eased_share = 0.05;
constexpr int most_listed = 20'000;
constexpr int most_solved = 300;
constexpr int most_corrections = 3;
constexpr double hopeless = std::numeric_limits<double>::infinity();

Flow flow_of(int level, bool sonic = false) { return {static_cast<std::int8_t>(level), sonic}; }

struct Root {
  Answer answer;
  double misfit = hopeless;
  Pattern suggests{};  ///< What the waves at the root do.
  int equations = 0;
  bool exists = false;
  unsigned blocked = 0;  ///< One bit for each port whose last sound wave cannot enter.
};

class Search {
 public:
  Search(Problem& problem, const Pattern& last)
      : problem_(problem), ports_(problem.law.ports()), last_(last) {
    for (int port = 0; port < ports_; ++port) {
      const Arm& arm = problem.arms[port];
      note_carriers(arm, arm.site.waves, problem.law.offsets[port], carriers_);
      for (int k = 0, j = problem.law.offsets[port]; k < arm.port->waves; ++k, ++j) {
        if (carriers_[j] < 0 && is_contact(port, k)) carriers_[j] = shared_contact;
      }
      if (arm.thin && !(last[port].level == arm.port->waves)) last_[port] = {.dry = true};
    }
  }

  std::optional<Answer> run() {
    Root found = follow(last_);
    if (found.misfit > 0) found = enumerate();
    if (found.misfit == 0) return climb(found).answer;
    if (nearest_.misfit <= most_misfit) return nearest_.answer;
    return std::nullopt;
  }

 private:
  [[nodiscard]] Choice choice(const Pattern& pattern) const {
    return {problem_.law, problem_.mode, pattern, carriers_};
  }

  [[nodiscard]] bool is_contact(int port, int wave) const {
    const Arm& arm = problem_.arms[port];
    return wave > 0 && wave + 1 < arm.port->waves && arm.curves().is_contact(arm.site, wave);
  }

  /// How far the root's waves at one port are from doing as supposed, as a share of the fastest.
  double misfit(int port, const Trial::Point& point, Flow flow, Flow& better) const {
    const Arm& arm = problem_.arms[port];
    const double speed = problem_.speed(point.z);
    const OutwardWaves inside = arm.outward(arm.site.waves, speed);
    const int count = inside.size();
    if (flow.dry) return arm.thin || entering(inside) == count ? 0 : hopeless;
    const Trial::Reached& reached = point.ports[port];
    Waves found;
    if (!arm.curves().find_waves(reached.state, arm.site.at, found)) return hopeless;
    if (flow.level == count && count > 1 && arm.holds_nothing(reached.state)) {
      better = arm.thin ? Flow{.dry = true} : flow;
      return hopeless;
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

  /// An outflow chokes only because an equation asks for more than it can give: never for want of
  /// one, nor because the law has a fault elsewhere.
  [[nodiscard]] bool chokes_unasked(const Root& root) {
    for (int port = 0; port < ports_; ++port) {
      Pattern freed = root.answer.pattern;
      if (!freed[port].sonic || freed[port].level == problem_.arms[port].port->waves) continue;
      freed[port].sonic = false;
      const Choice chosen = choice(freed);
      const auto unmet =
          chosen.complete() ? problem_.unmet(chosen.picks, root.answer.z) : std::nullopt;
      if (!unmet) return true;
      const Root other = attempt(freed);
      if ((other.exists && ((other.blocked >> port) & 1U) == 0) || asks_less(root, port, *unmet))
        return true;
    }
    return false;
  }

  /// Whether a slower outflow than the root's comes nearer to an equation, and is still too fast
  /// for it. That Newton's method has found no subsonic root does not show that there is none.
  [[nodiscard]] bool asks_less(const Root& root, int port, const Pick& equation) {
    const Arm& arm = problem_.arms[port];
    const Choice chosen = choice(root.answer.pattern);
    Trial trial(problem_, root.answer.pattern, chosen);
    const State& speeds = arm.site.waves.speed;
    trial.ease(port, eased_share * 0.5 * (speeds[arm.port->waves - 1] - speeds[0]));
    auto point = trial.solve(false);
    if (!point) point = trial.solve(true);
    if (!point) return false;
    const double left =
        problem_.residual(equation, point->z) / problem_.residual(equation, root.answer.z);
    return left > 0 && left < 1 - arm.curves().precision();
  }

  Root judge(const Pattern& pattern, const Choice& chosen, const Trial::Point& point) {
    Root root{{point.z, pattern}, 0, pattern, chosen.wanted, true};
    for (int port = 0; port < ports_; ++port) {
      const Flow flow = pattern[port];
      Flow& better = root.suggests[port];
      root.misfit = std::max(root.misfit, misfit(port, point, flow, better));
      if (better.level - (better.sonic ? 1 : 0) < flow.level - (flow.sonic ? 1 : 0) &&
          !is_contact(port, flow.level - 1)) {
        root.blocked |= 1U << port;
      }
    }
    if (problem_.unmet(chosen.surplus, point.z)) root.misfit = hopeless;
    return root;
  }

  Root attempt(const Pattern& pattern) {
    const auto known =
        std::ranges::find(tried_, pattern, [](const Root& one) { return one.answer.pattern; });
    if (known != tried_.end()) return *known;
    Root best{.answer = {.pattern = pattern}, .suggests = pattern};
    const Choice chosen = choice(pattern);
    if (!chosen.complete()) return best;
    Trial trial(problem_, pattern, chosen);
    for (const bool afresh : {false, true}) {
      const auto point = trial.solve(afresh);
      if (!point) continue;
      const Root root = judge(pattern, chosen, *point);
      if (!best.exists || root.misfit < best.misfit) best = root;
      if (best.misfit == 0) break;
    }
    if (best.misfit <= most_misfit && chokes_unasked(best)) best.misfit = hopeless;
    // A wave that enters with no equation is no truncation error.
    if (best.misfit < nearest_.misfit && (best.misfit == 0 || choice(best.suggests).complete()))
      nearest_ = best;
    return tried_.emplace_back(best);
  }

  /// Tries a pattern, and then what its root suggests.
  Root follow(const Pattern& pattern) {
    Root root = attempt(pattern);
    for (int k = 0; k < most_corrections && root.misfit > 0; ++k) {
      if (root.suggests == root.answer.pattern) break;
      root = attempt(root.suggests);
    }
    return root;
  }

  /// What a port's waves might do, the likeliest first, each with a measure of its unlikeliness.
  [[nodiscard]] std::vector<std::pair<double, Flow>> options(int port) const {
    const Arm& arm = problem_.arms[port];
    const OutwardWaves waves = arm.outward(arm.site.waves, arm.site.at.speed);
    const int count = waves.size();
    std::vector<std::pair<double, Flow>> list;
    if (arm.thin) {
      list = {{0, {.dry = true}}, {0.5, flow_of(count, true)}, {1, flow_of(count)}};
      return list;
    }
    const auto share = [&](int k) { return waves.speed(k) / std::max(waves.fastest(), 1e-300); };
    for (int level = 0; level <= count; ++level) {
      const double against =
          std::max({level > 0 ? share(level - 1) : 0, level < count ? -share(level) : 0, 0.0});
      list.emplace_back(against > 0 ? 0.1 + against : 0, flow_of(level));
      if (level > 0 && !is_contact(port, level - 1) && (share(level - 1) < 0 || level > 1))
        list.emplace_back(0.1 + std::abs(share(level - 1)), flow_of(level, true));
    }
    if (arm.port->system.wetting != nullptr || arm.port->system.film) {
      if (entering(waves) == count) list.push_back({0.5, {.dry = true}});
    }
    std::ranges::stable_sort(list, {}, &std::pair<double, Flow>::first);
    return list;
  }

  /// Goes through the ports' options together, from the likeliest on, until one fits.
  Root enumerate() {
    std::vector<std::vector<std::pair<double, Flow>>> lists(ports_);
    for (int port = 0; port < ports_; ++port) lists[port] = options(port);
    // Its unlikeliness, each port's option, and the first port that its successors may change.
    using Candidate = std::tuple<double, std::array<std::uint8_t, max_unknowns>, int>;
    std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> queue;
    queue.emplace();
    for (int listed = 0; !queue.empty() && listed < most_listed && tried_.size() < most_solved;
         ++listed) {
      const auto [cost, places, first] = queue.top();
      queue.pop();
      Pattern pattern{};
      for (int port = 0; port < ports_; ++port) pattern[port] = lists[port][places[port]].second;
      if (Root root = follow(pattern); root.misfit == 0) return root;
      for (int port = first; port < ports_; ++port) {
        auto next = places;
        if (++next[port] == lists[port].size()) continue;
        queue.emplace(cost + lists[port][next[port]].first - lists[port][places[port]].first, next,
                      port);
      }
    }
    return {};
  }

  /// The flows with one more equation that a port could have.
  [[nodiscard]] std::vector<Flow> freer(int port, const Pattern& pattern) const {
    const Arm& arm = problem_.arms[port];
    const int count = arm.port->waves;
    const Flow flow = pattern[port];
    if (flow.dry && arm.thin) return {flow_of(count, true)};
    if (flow.dry) return {flow_of(count, true), flow_of(1)};
    if (flow.sonic) return {flow_of(flow.level)};
    if (flow.level == 0) return {flow_of(1)};
    // Subsonic inflow turns supersonic only if that is what reaches the node.
    const auto feeds = [](Flow other) {
      return !other.dry && other.level == (other.sonic ? 1 : 0);
    };
    if (flow.level + 1 == count && std::any_of(pattern.begin(), pattern.begin() + ports_, feeds))
      return {flow_of(count)};
    return {};
  }

  Root climb(Root root) {
    std::vector<Pattern> held{root.answer.pattern};
    for (int port = 0; port < ports_; ++port) {
      for (const Flow flow : freer(port, root.answer.pattern)) {
        Pattern pattern = root.answer.pattern;
        pattern[port] = flow;
        const Choice chosen = choice(pattern);
        if (!chosen.complete() || !problem_.unmet(chosen.picks, root.answer.z)) continue;
        const Root higher = follow(pattern);
        if (higher.misfit > 0 || higher.equations < root.equations ||
            higher.answer.pattern[port] == root.answer.pattern[port] ||
            std::ranges::count(held, higher.answer.pattern) > 0) {
          continue;
        }
        root = higher;
        held.push_back(root.answer.pattern);
        port = -1;
        break;
      }
    }
    return root;
  }

  Problem& problem_;
  int ports_;
  Pattern last_;
  Carriers carriers_{};
  std::vector<Root> tried_;
  Root nearest_;
};

}  // namespace

bool search(Problem& problem, Answer& answer) {
  for (Arm& arm : problem.arms) {
    if (!arm.curves().find_waves(arm.site.inside, arm.site.at, arm.site.waves)) return false;
  }
  const auto found = Search(problem, answer.pattern).run();
  if (found) answer = *found;
  return found.has_value();
}

}  // namespace brink::junction
