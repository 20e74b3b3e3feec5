#include "solver/assembly.hpp"

#include <fmt/format.h>

#include "network/end.hpp"
#include "solver/adaptive_grids.hpp"
#include "solver/initial.hpp"
#include "solver/placed_system.hpp"

namespace brink {
namespace {

void add_domain_end(Assembly& all, Side side, const InitialState& initial) {
  const Case& problem = all.problem;
  const Plan& plan = all.plan.value();
  HeldReach& held = all.reaches.front();
  System& system = held.reach.system();
  const EndSpec& spec = side == left_side ? problem.left : problem.right;
  auto law = std::make_shared<const Law>(
      read_modes(spec, side, system, problem.scope, plan.switch_waves_at), side, system);
  auto end = std::make_unique<End>(law, spec, system, plan, end_widths(held.reach.grid(), side),
                                   std::make_shared<Newton>(plan.shortcut()));
  const bool mine = side == left_side ? all.ranks.first() : all.ranks.last();
  held.reach.attach(side, mine ? end.get() : nullptr, law->moves);
  if (law->moves) all.movers.push_back({mine ? end.get() : nullptr, {{&held.reach, side}}});
  all.names.states[side] = law->states;
  all.names.modes[side] = end->mode_names();
  all.nodes.push_back({std::move(end),
                       all.nodes.size(),
                       mine,
                       all.records++,
                       {initial.start(held.reach.grid(), side, spec, system)}});
  held.records[side] = all.records++;
}

void assemble_domain(Assembly& all) {
  const Case& problem = all.problem;
  const Communicator& ranks = all.ranks;
  System& system = *all.systems.emplace_back(system_of(problem));
  const Plan& plan = all.plan.emplace(problem, system);
  const Domain& domain = problem.domain;
  if (domain.cells / ranks.count() < plan.least_cells) {
    throw InputError(
        domain.where,
        fmt::format("{} cells are too few for {} rank{}: each needs at least {}", domain.cells,
                    ranks.count(), ranks.count() == 1 ? "" : "s", plan.least_cells));
  }
  const InitialState initial(ranks, problem, system);
  ranks.together([&] {
    all.reaches.emplace_back(ranks, all.systems[0], domain, problem.scope, plan, all.step);
  });
  all.reaches.front().split = true;
  Reach& reach = all.reaches.front().reach;
  system.calibrate(initial.fill(reach.grid(), reach.cells()));
  initial.settle(reach.grid(), reach.cells());
  all.system = all.systems[0];
  all.names = names_of(system);
  all.names.modes = {{{"periodic"}, {"periodic"}}};
  all.audited = system.audited;
  all.records = 1;
  ranks.together([&] {
    auto& team = all.workers[system.size()] =
        Worker::team(system.size(), reach.grid().range().count << problem.adapt.levels);
    reach.prepare(system.kernel(chosen_isa()), team);
    if (plan.periodic) return;
    for (const Side side : {left_side, right_side}) add_domain_end(all, side, initial);
  });
  if (problem.adapt.levels == 0) return;
  all.grids = std::make_unique<AdaptiveGrids>(
      all, [&](std::size_t) -> const InitialState& { return initial; });
}

}  // namespace

Assembly::Assembly(Communicator all, const Case& whole)
    : ranks(std::move(all)),
      problem(whole),
      step{ssp_tableau(problem.scheme.rk_order), {problem.time.start}},
      exchange(ranks) {
  if (problem.network) {
    assemble_network(*this);
  } else {
    assemble_domain(*this);
  }
}

Assembly::~Assembly() = default;

const HeldReach& Assembly::holder(std::int64_t cell) const {
  return *(std::ranges::upper_bound(reaches, cell, {}, &HeldReach::first) - 1);
}

const HeldReach* Assembly::find(std::size_t number) const {
  const auto found = std::ranges::lower_bound(reaches, number, {}, &HeldReach::number);
  return found != reaches.end() && found->number == number ? &*found : nullptr;
}

const Columns& Assembly::columns_of(std::size_t reach) const {
  return columns[problem.network->reaches[reach].family];
}

std::string in_reach(const Case& problem, std::size_t reach) {
  if (!problem.network) return {};
  const Text& name = problem.network->reaches[reach].name;
  return fmt::format("\n  in the reach '{}' ({})", name.text, name.where.str());
}

std::string at_node(const Case& problem, std::size_t node) {
  if (!problem.network) return {};
  const NodeSpec& spec = problem.network->nodes[node];
  std::string text =
      fmt::format("\n  at the node '{}' ({})", spec.name.text, spec.name.where.str());
  if (spec.ports.size() > 1) return text;
  const Text& reach = problem.network->reaches[spec.ports[0] / 2].name;
  return text + fmt::format(", the {} end of the reach '{}' ({})",
                            side_name(static_cast<Side>(spec.ports[0] % 2)), reach.text,
                            reach.where.str());
}

Case case_of_reach(const Case& problem, std::size_t reach) {
  const NetworkSpec& network = *problem.network;
  if (problem.domain.cells < network.cells || problem.domain.cells % network.cells != 0) {
    throw InputError(problem.domain.where,
                     fmt::format("this network can have {} cells or a multiple of that, but not "
                                 "{}\n  hint: a study of it takes --refine 1,2,4",
                                 network.cells, problem.domain.cells));
  }
  return placing([&] { return in_reach(problem, reach); },
                 [&] { return network.reach_case(problem, network.reaches.at(reach)); });
}

}  // namespace brink
