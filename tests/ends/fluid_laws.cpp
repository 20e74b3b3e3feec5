// The laws that ask for a fluid's wave. The level, the velocity and the Mach number rise along the
// whole curve of states that the wave u + c can reach, so each picks one state. The discharge does
// so only where the wave enters.

#include <fmt/format.h>

#include <cmath>

#include "ends/families.hpp"

namespace brink::waves {
namespace {

Law valued(const std::string& type, double value) {
  return {.type = type, .keys = fmt::format("value = {}\n", value)};
}

/// From rest at constant entropy and enthalpy:  T0/T = 1 + (gamma - 1) M^2/2.
Law reservoir(const FluidSystem& system, const Flow& flow) {
  const double gamma = system.fluid.gamma;
  const double mach = std::max(0.0, flow.velocity) / system.fluid.sound(flow);
  const double heating = 1 + (gamma - 1) * mach * mach / 2;
  const Flow end = system.in_case(flow);
  return {.type = "reservoir",
          .keys = fmt::format("pressure = {}\ndensity = {}\n",
                              end.pressure * std::pow(heating, gamma / (gamma - 1)),
                              end.density * std::pow(heating, 1 / (gamma - 1)))};
}

/// A built-in type that asks for `flow`, or for `discharge` where that would do the same.
Law draw_type(const FluidSystem& system, const Flow& flow, std::optional<double> discharge,
              Dice& dice) {
  const Flow end = system.in_case(flow);
  if (system.is_gas()) {
    if (flow.velocity > 0 || dice.chance(0.35)) return reservoir(system, flow);
    return valued("pressure", end.pressure);
  }
  Law law = discharge && dice.chance(0.5) ? valued("discharge", *discharge)
                                          : valued("depth", end.density);
  if (system.has_tracer) law.if_incoming = {system.equation(Quantity::tracer, flow)};
  return law;
}

/// Puts none, the first or all of the equations under `equations`, and the rest under
/// `if_incoming`.
Law split(const std::vector<std::string>& equations, Dice& dice) {
  const auto cut = dice.one_of({equations.begin(), equations.begin(), equations.begin() + 1,
                                equations.end(), equations.end()});
  return {.equations = {equations.begin(), cut}, .if_incoming = {cut, equations.end()}};
}

Law draw_slow_law(const FluidSystem& system, const Flow& flow, Dice& dice) {
  using enum Quantity;
  if (!system.typed && dice.chance(0.4)) {
    return draw_type(system, flow, system.discharge(flow), dice);
  }
  const bool inflow = flow.velocity > 0;
  // With the density given, a gas's Mach number may have two roots.
  const Quantity first = inflow && system.is_gas()
                             ? dice.one_of({level, velocity, discharge})
                             : dice.one_of({level, velocity, discharge, mach});
  std::vector<std::string> equations{system.equation(first, flow)};
  if (!system.is_gas() && !system.has_tracer) return split(equations, dice);

  const Quantity carried = system.is_gas() ? dice.one_of({density, temperature, entropy}) : tracer;
  if (inflow) {
    equations.push_back(system.equation(carried, flow));
    return split(equations, dice);
  }
  // Nothing flows in, so a further equation must rest.
  Law law = split(equations, dice);
  Flow unused = flow;
  unused.density *= 2;
  unused.tracer = 0;
  if (dice.chance(0.5)) law.if_incoming.push_back(system.equation(carried, unused));
  return law;
}

Law draw_fast_law(const FluidSystem& system, const Meeting& states, Dice& dice) {
  const Flow& flow = states.outer;
  std::vector<std::string> equations{system.equation(Quantity::level, flow)};
  if (system.is_gas()) equations.push_back(system.equation(Quantity::density, flow));
  equations.push_back(
      system.equation(dice.one_of({Quantity::velocity, Quantity::discharge}), flow));
  if (system.has_tracer) equations.push_back(system.equation(Quantity::tracer, flow));
  // Where the flow inside is slow, the level alone may have a root that needs no more equations.
  const bool fast_inside = states.inner.velocity > 1.1 * system.fluid.sound(states.inner);
  return fast_inside ? split(equations, dice) : Law{.equations = equations};
}

/// For a wave that does not enter whole, which only a type or `if_incoming` may ask for.
Law draw_yielding_law(FluidFamily family, const FluidSystem& system, const Meeting& states,
                      Dice& dice) {
  using enum Quantity;
  const bool sonic = family == FluidFamily::sonic_fan;
  const Flow end = system.fluid.within(states.inner, states.outer.pressure, 0);
  if (!system.typed && dice.chance(0.5)) {
    // More than can arrive.
    const double excess = dice.magnitude(1.05, 3) * system.discharge(end);
    return draw_type(system, states.outer, excess, dice);
  }
  if (sonic && dice.chance(0.25)) {
    Flow critical = end;
    critical.velocity = -system.fluid.sound(end);
    return {.equations = {system.equation(mach, critical)}};
  }
  return {.if_incoming = {system.equation(dice.one_of({level, velocity, mach}), states.outer)}};
}

Law draw_wall(const FluidSystem& system, Dice& dice) {
  if (dice.chance(0.6)) return {.type = "wall"};
  return {.equations = {system.frame.drift == 0 ? "u = 0" : "u = xdot"}};
}

Law draw_front(const FluidSystem& system, const Flow& flow, Dice& dice) {
  const double froude = -system.frame.drift / system.fluid.sound(flow);
  if (!system.typed && dice.chance(0.6)) {
    return {.type = "front", .keys = fmt::format("froude = {}\n", froude)};
  }
  return {.equations = {"u = xdot", fmt::format("xdot = {}*{}", -system.frame.inward * froude,
                                                system.sound_formula())}};
}

}  // namespace

Law draw_fluid_law(FluidFamily family, const FluidSystem& system, const Meeting& states,
                   Dice& dice) {
  using enum FluidFamily;
  const Frame& frame = system.frame;
  switch (family) {
    case front:
      return draw_front(system, states.outer, dice);
    case wall:
    case shock_reflects:
      return moving(draw_wall(system, dice), frame);
    case slow_outflow:
    case shock_against_fast_outflow:
    case slow_inflow:
      return moving(draw_slow_law(system, states.outer, dice), frame);
    case fast_inflow:
      return moving(draw_fast_law(system, states, dice), frame);
    case choked_inflow:
      return moving(draw_type(system, states.outer, system.discharge(states.outer), dice), frame);
    case shock_swept_out:
    case fan_leaves:
    case sonic_fan:
      return moving(draw_yielding_law(family, system, states, dice), frame);
    case shock_leaves_slow_flow:
    case shock_leaves_fast_flow:
      break;
  }
  return moving({.type = "nonreflecting"}, frame);
}

Law draw_far_law(const FluidSystem& system, const Flow& flow, Dice& dice) {
  const double outward = flow.velocity + (system.frame.far_moves ? 0 : system.frame.drift);
  const double mach = outward / system.fluid.sound(flow);
  // The count of equations changes at these Mach numbers.
  const bool in_doubt = std::abs(mach) < 0.2 || std::abs(std::abs(mach) - 1) < 0.2;
  if (dice.chance(0.7) || in_doubt || mach > 1) return {.type = "nonreflecting"};
  Law law{.equations = {system.equation(Quantity::level, flow)}};
  if (mach < 0 && system.is_gas())
    law.equations.push_back(system.equation(Quantity::density, flow));
  if (mach < -1) law.equations.push_back(system.equation(Quantity::velocity, flow));
  return law;
}

}  // namespace brink::waves
