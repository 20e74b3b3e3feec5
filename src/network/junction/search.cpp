// Finds the pattern of a junction's waves. A pattern fits if its root bears it out. Of those that
// fit, the right one has the most equations: a port chokes, or stays supersonic or dry, only if the
// law cannot be met there. So the search takes the likeliest pattern that fits, and then lets one
// more wave in wherever that fits too.

#include <algorithm>
#include <cmath>
#include <queue>

#include "network/junction/roots.hpp"

namespace brink::junction {
namespace {

constexpr int most_listed = 20'000;
constexpr int most_solved = 300;

class Search {
 public:
  explicit Search(Problem& problem) : problem_(problem), roots_(problem) {}

  std::optional<Answer> run(Pattern last) {
    for (int port = 0; port < ports_; ++port) {
      const Arm& arm = problem_.arms[port];
      if (arm.thin && last[port].level != arm.port->waves) last[port] = {.dry = true};
    }
    Root found = roots_.follow(last);
    if (found.misfit > 0) found = enumerate();
    return found.misfit == 0 ? climb(found).answer : roots_.nearest();
  }

 private:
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
      if (level > 0 && !roots_.is_contact(port, level - 1) && (share(level - 1) < 0 || level > 1))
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
    for (int listed = 0; !queue.empty() && listed < most_listed && roots_.tried() < most_solved;
         ++listed) {
      const auto [cost, places, first] = queue.top();
      queue.pop();
      Pattern pattern{};
      for (int port = 0; port < ports_; ++port) pattern[port] = lists[port][places[port]].second;
      if (Root root = roots_.follow(pattern); root.misfit == 0) return root;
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
    // A shock that is strong enough turns the flow back.
    if (flow.level == 0 && roots_.is_contact(port, 1)) return {flow_of(1), flow_of(2)};
    if (flow.level == 0) return {flow_of(1)};
    // Subsonic inflow turns supersonic only if that is what reaches the node.
    const auto feeds = [](Flow other) {
      return !other.dry && other.level == (other.sonic ? 1 : 0);
    };
    if (flow.level + 1 == count && std::any_of(pattern.begin(), pattern.begin() + ports_, feeds))
      return {flow_of(count)};
    return {};
  }

  /// The same with no contacts and no supersonic inflow. Those follow from the flows, which one
  /// more wave may reverse.
  [[nodiscard]] Pattern plainer(Pattern pattern) const {
    for (int port = 0; port < ports_; ++port) {
      Flow& flow = pattern[port];
      while (flow.level > 0 && roots_.is_contact(port, flow.level - 1)) --flow.level;
      flow.sonic = flow.sonic || (flow.level > 1 && flow.level == problem_.arms[port].port->waves);
    }
    return pattern;
  }

  /// A root that fits with one more equation at this port, unless it is among those `held` before.
  /// A port that took no wave then gives less or takes more, for which others may have to choke.
  std::optional<Root> higher(const Root& root, int port, std::span<const Pattern> held) {
    const Flow own = root.answer.pattern[port];
    for (const Flow flow : freer(port, root.answer.pattern)) {
      Pattern pattern = root.answer.pattern;
      pattern[port] = flow;
      const Choice chosen = roots_.choice(pattern);
      const auto unmet =
          chosen.complete() ? problem_.unmet(chosen.picks, root.answer.z) : std::nullopt;
      if (!unmet) continue;
      const auto slower =
          own == Flow{} ? roots_.slowed(root.answer, port, *unmet).reached : std::nullopt;
      for (const Pattern& start : {pattern, plainer(pattern)}) {
        Root found = roots_.follow(start, slower ? &*slower : &root.answer);
        if (found.misfit == 0 && (own.level == 0 || found.equations >= root.equations) &&
            found.answer.pattern[port] != own &&
            std::ranges::count(held, found.answer.pattern) == 0) {
          return found;
        }
      }
    }
    return std::nullopt;
  }

  /// The outflows that hear no equation go first, since they decide whether an inflow may turn
  /// supersonic.
  Root climb(Root root) {
    std::vector<Pattern> held{root.answer.pattern};
    for (int turn = 0; turn < 2 * ports_; ++turn) {
      const int port = turn % ports_;
      const Flow flow = root.answer.pattern[port];
      if ((flow.level == (flow.sonic ? 1 : 0)) != (turn < ports_)) continue;
      const auto found = higher(root, port, held);
      if (!found) continue;
      root = *found;
      held.push_back(root.answer.pattern);
      turn = -1;
    }
    return root;
  }

  Problem& problem_;
  int ports_ = problem_.law.ports();
  Roots roots_;
};

}  // namespace

bool search(Problem& problem, Answer& answer) {
  for (Arm& arm : problem.arms) {
    if (!arm.curves().find_waves(arm.site.inside, arm.site.at, arm.site.waves)) return false;
  }
  const auto found = Search(problem).run(answer.pattern);
  if (found) answer = *found;
  return found.has_value();
}

}  // namespace brink::junction
