// From a fluid's two states to a problem: its exact solution, jumps, frame and length of run.

#include <algorithm>
#include <cmath>
#include <limits>

#include "ends/families.hpp"

namespace brink::waves {
namespace {

/// Every constant state of the solution at speeds above `from`, and the state just above `from`.
std::vector<Flow> states_beyond(const FluidRiemann& solution, double from) {
  constexpr double aside = 1e-7;
  std::vector<Flow> flows{solution.at(from + aside)};
  for (const double edge : solution.edges()) {
    if (edge > from) flows.push_back(solution.at(edge + aside));
  }
  return flows;
}

/// The sum of the jumps in each primitive variable. A tracer that is uniform has 1 in its place.
Values jumps(const FluidSystem& system, const std::vector<Flow>& flows) {
  Values range{};
  for (std::size_t j = 1; j < flows.size(); ++j) {
    const Values a = system.primitive(system.conserved(flows[j - 1]));
    const Values b = system.primitive(system.conserved(flows[j]));
    for (std::size_t k = 0; k < range.size(); ++k) range[k] += std::abs(a[k] - b[k]);
  }
  if (!system.is_gas() && flows.front().tracer == flows.back().tracer) range[2] = 1;
  return range;
}

double fastest_signal(const Fluid& fluid, const std::vector<Flow>& flows) {
  double fastest = 0;
  for (const Flow& flow : flows) {
    fastest = std::max(fastest, std::abs(flow.velocity) + fluid.sound(flow));
  }
  return fastest;
}

}  // namespace

std::optional<WaveProblem> try_fluid(FluidFamily family, FluidSystem system, Dice& dice) {
  using enum FluidFamily;
  const std::optional<Meeting> states = try_meeting(family, system, dice);
  if (!states) return std::nullopt;
  const auto [outer, inner] = *states;
  const Fluid fluid = system.fluid;

  // A wall is a mirror. A shock that has left is a wave of the same states, wholly outside.
  const bool reflects = family == shock_reflects;
  const bool leaves = family == shock_leaves_slow_flow || family == shock_leaves_fast_flow;
  const FluidRiemann solution(fluid, reflects ? reflected(inner) : outer, inner);
  const std::vector<Flow> inside = states_beyond(solution, 0);
  const double signal = fastest_signal(fluid, inside);
  const double wave = solution.edges().back();
  if (std::abs(wave) < least_wave_speed * signal) return std::nullopt;
  // What a leaving shock sends back must still be in the domain at the end of the run.
  const double lead = leaves ? inner.velocity + fluid.sound(inner) : wave;

  if (family == front) {
    system.frame.drift = -dice.between(0.3, 2.5) * fluid.sound(outer);
  } else if (dice.chance(0.35)) {
    system.frame.drift = dice.between(-0.7, 0.7) * pace(lead, signal);
  }

  // The cells of a typed gas reconstruct its energy, and lose its pressure in hypersonic flow, or
  // beside a very strong shock.
  const auto hypersonic = [&](const Flow& flow) {
    return std::abs(flow.velocity + system.frame.drift) > 5 * fluid.sound(flow);
  };
  if (system.typed && system.is_gas() &&
      (hypersonic(inner) || hypersonic(outer) ||
       std::max(inner.pressure, outer.pressure) > 50 * std::min(inner.pressure, outer.pressure)))
    return std::nullopt;

  WaveProblem problem{.kind = system.kind(),
                      .system = system.table(),
                      .frame = system.frame,
                      .fields = system.field_names()};
  const double gap = reflects || leaves ? dice.between(0.15, 0.35) : 0;
  if (gap > 0) problem.birth = -gap / FluidRiemann(fluid, outer, inner).edges().front();
  if (reflects) problem.initial.push_back({-gap, system.fields(reflected(inner))});
  problem.initial.push_back({gap, system.fields(outer)});
  problem.initial.push_back({std::numeric_limits<double>::infinity(), system.fields(inner)});
  schedule(problem, lead, signal, dice);
  system.frame = problem.frame;

  problem.law = draw_fluid_law(family, system, *states, dice);
  // A shock that starts inside sheds small waves, which must pass the far end.
  if (gap == 0) problem.far = draw_far_law(system, inner, dice);
  problem.exact = [system, solution](double speed) { return system.conserved(solution.at(speed)); };
  problem.measured = [system](const Values& conserved) { return system.primitive(conserved); };
  problem.jump = jumps(system, wave > 0 ? inside : std::vector{outer, inner});
  return problem;
}

}  // namespace brink::waves
