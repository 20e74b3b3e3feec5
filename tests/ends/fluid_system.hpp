#pragma once

#include <cstdint>
#include <string>

#include "ends/riemann.hpp"
#include "ends/wave_problem.hpp"

namespace brink::waves {

/// What an equation at an end may set. The level is the depth, the area, or a gas's pressure.
enum class Quantity : std::uint8_t {
  level,
  velocity,
  discharge,
  mach,
  density,
  temperature,
  entropy,
  tracer
};

/// Writes a fluid and its states as a case does. States come in the end's frame, where the
/// pressure of a fluid without energy is rho^gamma/gamma.
struct FluidSystem {
  Fluid fluid{};
  bool typed = false;
  bool has_speeds = false;
  bool has_tracer = false;
  Frame frame{};

  [[nodiscard]] bool is_gas() const { return fluid.has_energy; }
  [[nodiscard]] bool is_artery() const { return !is_gas() && fluid.gamma != 2; }
  [[nodiscard]] std::string kind() const;
  [[nodiscard]] std::string table() const;
  [[nodiscard]] std::vector<std::string> field_names() const;
  [[nodiscard]] std::string sound_formula() const;

  [[nodiscard]] Flow in_case(const Flow& flow) const;
  [[nodiscard]] Values fields(const Flow& flow) const;
  [[nodiscard]] Values conserved(const Flow& flow) const;
  /// The density, the velocity, and the pressure or the tracer, in the case's units.
  [[nodiscard]] Values primitive(const Values& conserved) const;

  /// Relative to the end, as is a Mach number.
  [[nodiscard]] double discharge(const Flow& flow) const;
  /// The equation that gives a quantity the value that it has in `flow`.
  [[nodiscard]] std::string equation(Quantity quantity, const Flow& flow) const;
};

/// Water, gas or an artery, built in or typed, in a frame at rest.
FluidSystem draw_fluid_system(Dice& dice);

}  // namespace brink::waves
