// Starts, restarts and checks the reaches and the nodes.

#include "solver/network.hpp"

#include <fmt/format.h>

#include <limits>
#include <sstream>

namespace brink {
namespace {

/// Every rank then gets every halo, so it pays only while they all fit in a packet or two. And an
/// end must not need one before it has its speed.
bool halos_can_ride(const Assembly& parts) {
  constexpr int most_ranks = 8;
  constexpr int least_cells = 2 * max_near;
  const int ranks = parts.ranks.count();
  return parts.plan.value().one_pass && !parts.movers.empty() && !parts.problem.network &&
         !parts.grids && ranks > 1 && ranks <= most_ranks &&
         parts.problem.domain.cells / ranks >= least_cells;
}

}  // namespace

Network::Network(const Communicator& ranks, const Case& problem)
    : parts_(ranks, problem),
      one_pass_(parts_.plan.value().one_pass),
      halos_ride_(halos_can_ride(parts_)) {
  for (HeldNode& held : parts_.nodes) {
    if (held.mine) mine_.push_back(held.node.get());
  }
  calm_.add_others(mine_);
  if (!parts_.workers.empty()) threads_ = static_cast<int>(parts_.workers.begin()->second.size());
  for (HeldReach& held : parts_.reaches) {
    (held.split || held.reach.starts_threads() ? in_turn_ : together_).push_back(&held.reach);
  }
  if (goes_together(problem, "reaches")) convoys_ = Convoy::form(together_);
  for (const auto& system : parts_.systems) {
    if (system->bounded) bounded_.push_back(system.get());
  }
  unite_bounds();
}

/// What one reach carries may come to any other.
void Network::unite_bounds() {
  std::array<double, 2> most;
  most.fill(-std::numeric_limits<double>::infinity());
  for (const System* system : bounded_)
    most = {std::max(most[0], -system->bounds.least), std::max(most[1], system->bounds.most)};
  ranks_.max(most);
  for (System* system : bounded_) system->bounds = {-most[0], most[1]};
}

std::vector<Event> Network::start() {
  return restart([](HeldNode& held) { return held.node->start(held.starts); });
}

std::vector<Event> Network::take_switches() {
  return restart([](HeldNode& held) { return held.node->take_switches(); });
}

std::vector<Event> Network::new_modes() {
  return restart([](HeldNode& held) { return held.node->new_mode(); });
}

/// Runs `action` on each node, and tells all ranks its switches and its new speed.
std::vector<Event> Network::restart(
    const std::function<std::vector<Transition>(HeldNode&)>& action) {
  const Case& problem = parts_.problem;
  show_cells();
  std::string told;
  ranks_.together([&] {
    for (HeldNode& held : parts_.nodes) {
      if (!held.mine) continue;
      const auto transitions =
          placing([&] { return at_node(problem, held.number); }, [&] { return action(held); });
      for (const Transition& one : transitions) {
        const auto names = held.node->mode_names();
        told += fmt::format("{}\n{}\n{}\n", held.number, names[one.from], names[one.to]);
      }
    }
  });
  std::multimap<std::size_t, Event> by_node;
  std::istringstream lines(ranks_.gather(told));
  for (std::string number; std::getline(lines, number);) {
    const std::size_t node = std::stoul(number);
    Event& event = by_node.emplace(node, Event{step_.from.value})->second;
    std::getline(lines, event.from);
    std::getline(lines, event.to);
    if (problem.network) event.node = problem.network->nodes[node].name.text;
    if (!problem.network) event.end = static_cast<Side>(node);
  }
  std::vector<double> speeds;
  for (const Mover& mover : parts_.movers)
    speeds.push_back(mover.node != nullptr ? mover.node->speed() : -HUGE_VAL);
  ranks_.max(speeds);
  take_speeds(0, speeds.data());
  for (HeldReach& held : parts_.reaches) held.reach.follow_jump();

  std::vector<Event> events;
  events.reserve(by_node.size());
  for (auto& [node, event] : by_node) events.push_back(std::move(event));
  return events;
}

void Network::check_lengths(double least_share) const {
  const auto check = [&] {
    for (const HeldReach& held : parts_.reaches) {
      const Geometry& now = held.reach.geometry();
      if (now.scale >= least_share) continue;
      throw RunError(fmt::format("the ends meet at x = {:.6g}{}", now.left + 0.5 * now.length,
                                 in_reach(parts_.problem, held.number)));
    }
  };
  if (parts_.movers.empty()) return;
  // Every rank knows where a single domain's ends are.
  return parts_.problem.network ? ranks_.together(check) : check();
}

void Network::audit(std::int64_t round) const {
  if (!parts_.audited) return;
  ranks_.together([&] {
    for (const HeldReach& held : parts_.reaches) {
      if (!held.reach.system().audited) continue;
      placing([&] { return in_reach(parts_.problem, held.number); },
              [&] { held.reach.audit(round); });
    }
  });
}

/// A node's failure spoils the cells next to it, so it is the one to report.
std::string Network::failure() const try {
  ranks_.together([&] {
    for (const HeldNode& held : parts_.nodes) {
      const auto& failure = held.node->failure();
      if (held.mine && failure && !failure->cause.empty())
        throw RunError(failure->cause + at_node(parts_.problem, held.number));
    }
  });
  ranks_.together([&] {
    for (const HeldReach& held : parts_.reaches) {
      if (!held.reach.swept().pace.sound)
        throw RunError(held.reach.swept().fault + in_reach(parts_.problem, held.number));
    }
  });
  return {};
} catch (const RunError& first) {
  return first.what();
}

}  // namespace brink
