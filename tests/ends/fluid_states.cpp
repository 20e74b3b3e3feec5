// The two states of each family of a fluid's problems. Velocities are positive into the domain.

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "ends/families.hpp"

namespace brink::waves {
namespace {

/// A ratio of pressures above 1. The greatest is a ratio of 32 in depth.
double draw_strength(Dice& dice) {
  const double kind = dice.between(0, 1);
  if (kind < 0.25) return 1 + dice.magnitude(1e-3, 1e-2);
  return kind < 0.6 ? 1 + dice.magnitude(0.05, 4) : dice.magnitude(5, 1000);
}

/// A wave of the family u + c and this ratio of pressures, into a state at rest with c = 1.
Meeting wave_into_rest(const Fluid& fluid, double ratio) {
  const Flow inner{.pressure = 1 / fluid.gamma};
  return {fluid.behind(inner, ratio * inner.pressure), inner};
}

Meeting boosted(Meeting states, double velocity) {
  states.outer.velocity += velocity;
  states.inner.velocity += velocity;
  return states;
}

Meeting with_outer_mach(const Fluid& fluid, const Meeting& states, double mach) {
  return boosted(states, mach * fluid.sound(states.outer) - states.outer.velocity);
}

/// The same wave in a mirror, so of the family u - c.
Meeting turned(const Meeting& states) { return {reflected(states.inner), reflected(states.outer)}; }

/// What flows in has its own tracer or entropy. A gas's contact is no stronger than the wave, whose
/// error it would otherwise hide.
Meeting with_contact(Meeting states, const FluidSystem& system, Dice& dice) {
  const double size = std::abs(std::log(states.outer.pressure / states.inner.pressure));
  if (system.is_gas()) states.outer.density *= std::exp(std::min(size, 1.0) * dice.between(-1, 1));
  if (system.has_tracer) states.outer.tracer = dice.one_of({0.0, 0.3, 2.0});
  return states;
}

std::optional<Meeting> only_if(bool wanted, const Meeting& states) {
  return wanted ? std::optional(states) : std::nullopt;
}

/// Where the state inside is fast inflow, a law with fewer than all the equations is ill posed.
constexpr double greatest_slow_mach = 0.9;

std::optional<Meeting> try_inflow(FluidFamily family, const FluidSystem& system,
                                  const Meeting& wave, Dice& dice) {
  const Fluid& fluid = system.fluid;
  if (family == FluidFamily::fast_inflow) {
    const Meeting states = dice.chance(0.4) ? turned(wave) : with_contact(wave, system, dice);
    const Meeting fast = with_outer_mach(fluid, states, dice.magnitude(1.1, 5));
    return only_if(FluidRiemann(fluid, fast.outer, fast.inner).edges().front() > 0, fast);
  }
  const bool choked = family == FluidFamily::choked_inflow;
  const double mach = choked ? dice.between(1.1, 3) : dice.between(0.05, greatest_slow_mach);
  Meeting states = with_outer_mach(fluid, with_contact(wave, system, dice), mach);
  // One wave would leave fast inflow, so the end is sonic, and a fan of u - c starts there.
  if (choked) states.outer.velocity = fluid.sound(states.outer);
  // A strong shock sheds a ripple as it forms, and a law that fixes the level reflects that
  // (1 + M)/(1 - M) times as strongly. docs/method.md gives the cost of these hard problems.
  const bool strong = wave.outer.pressure > 5 * wave.inner.pressure;
  const bool hard = !choked && (states.inner.velocity < -1 || (strong && mach > 0.7));
  return only_if(states.inner.velocity < greatest_slow_mach &&
                     (!hard || std::getenv("BRINK_WAVES_HARD") != nullptr),
                 states);
}

/// A shock of the family u - c runs towards the end, and leaves outflow behind it.
std::optional<Meeting> try_arrival(FluidFamily family, const Fluid& fluid, const Meeting& shock,
                                   Dice& dice) {
  if (family == FluidFamily::shock_reflects) return turned(shock);
  const Meeting states = boosted(turned(shock), dice.chance(0.4) ? 0 : dice.between(-1.5, 0.5));
  const double mach = -states.inner.velocity / fluid.sound(states.inner);
  const bool slow = mach > 0 && mach < greatest_slow_mach;
  return only_if(family == FluidFamily::shock_leaves_slow_flow ? slow : mach > 1.1, states);
}

}  // namespace

std::optional<Meeting> try_meeting(FluidFamily family, const FluidSystem& system, Dice& dice) {
  using enum FluidFamily;
  const Fluid& fluid = system.fluid;
  const double strength = draw_strength(dice);
  const Meeting shock = wave_into_rest(fluid, strength);
  const Meeting fan = wave_into_rest(fluid, 1 / strength);
  const Meeting either = dice.chance(0.5) ? shock : fan;
  const double shock_speed = fluid.edges(shock.inner, shock.outer.pressure)[0];
  switch (family) {
    case wall:
    case front:
      return with_outer_mach(fluid, either, 0);
    case slow_outflow: {
      const Meeting states =
          with_outer_mach(fluid, either, -dice.between(0.02, greatest_slow_mach));
      return only_if(std::abs(states.inner.velocity) < greatest_slow_mach, states);
    }
    case shock_against_fast_outflow: {
      const Meeting states = boosted(shock, -dice.between(1, shock_speed));
      return only_if(states.inner.velocity < -1.05 && states.outer.velocity < -0.02, states);
    }
    case slow_inflow:
    case fast_inflow:
    case choked_inflow:
      return try_inflow(family, system, either, dice);
    case shock_swept_out:
      return boosted(shock, -shock_speed * dice.magnitude(1.05, 3));
    case fan_leaves:
      return boosted(fan, -dice.magnitude(1.05, 5));
    case sonic_fan: {
      const Meeting states = boosted(fan, dice.chance(0.3) ? 0 : dice.between(-0.9, 0.5));
      return only_if(states.outer.velocity < -1.05 * fluid.sound(states.outer), states);
    }
    case shock_reflects:
    case shock_leaves_slow_flow:
    case shock_leaves_fast_flow:
      break;
  }
  return try_arrival(family, fluid, shock, dice);
}

}  // namespace brink::waves
