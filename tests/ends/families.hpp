#pragma once

#include <cstdint>
#include <optional>

#include "ends/fluid_system.hpp"
#include "ends/wave_problem.hpp"

namespace brink::waves {

/// Problem `number` of the study with this seed. The families take turns.
WaveProblem draw_problem(int seed, int number);

/// What becomes of the wave that an end's law asks for. Slow and fast are relative to the waves.
enum class FluidFamily : std::uint8_t {
  wall,
  front,
  slow_outflow,
  shock_against_fast_outflow,
  slow_inflow,
  fast_inflow,
  choked_inflow,
  shock_swept_out,
  fan_leaves,
  sonic_fan,
  shock_reflects,
  shock_leaves_slow_flow,
  shock_leaves_fast_flow
};
enum class ScalarFamily : std::uint8_t { enters, enters_in_part, leaves, wall };

/// The states of a fluid's problem, in the end's frame.
struct Meeting {
  Flow outer{};  ///< What the law asks for, or what lies between an arriving shock and the end.
  Flow inner{};
};

/// Each of these makes one try, and gives nothing if its draws miss the family.
std::optional<Meeting> try_meeting(FluidFamily family, const FluidSystem& system, Dice& dice);
std::optional<WaveProblem> try_fluid(FluidFamily family, FluidSystem system, Dice& dice);
std::optional<WaveProblem> try_scalar(ScalarFamily family, Dice& dice);

/// One of the laws that make this wave and no other.
Law draw_fluid_law(FluidFamily family, const FluidSystem& system, const Meeting& states,
                   Dice& dice);

/// A law that keeps the far end at this state.
Law draw_far_law(const FluidSystem& system, const Flow& flow, Dice& dice);

}  // namespace brink::waves
