#pragma once

#include <array>
#include <vector>

namespace brink::waves {

/// A state of a fluid. In water the density is the depth; in an artery, the area.
struct Flow {
  double density = 1;
  double velocity = 0;
  double pressure = 1;
  double tracer = 1;
};

/// The same state seen in a mirror.
Flow reflected(Flow flow);

/// rho_t + (rho u)_x = 0,  (rho u)_t + (rho u^2 + p)_x = 0, and either the energy equation of an
/// ideal gas or p = K rho^gamma. Shallow water is the latter with gamma = 2.
struct Fluid {
  double gamma = 2;
  bool has_energy = false;

  [[nodiscard]] double sound(const Flow& flow) const;
  /// The state at this pressure on the left of a shock or fan of the family u + c.
  [[nodiscard]] Flow behind(const Flow& ahead, double pressure) const;
  /// The speeds of the left and right edges of that wave, which are equal for a shock.
  [[nodiscard]] std::array<double, 2> edges(const Flow& ahead, double pressure) const;
  /// The state at x/t = `speed`, where that wave is alone.
  [[nodiscard]] Flow within(const Flow& ahead, double pressure, double speed) const;
};

/// The exact solution from two states that meet at x = 0 and open no vacuum.
class FluidRiemann {
 public:
  FluidRiemann(const Fluid& fluid, const Flow& left, const Flow& right);

  [[nodiscard]] Flow at(double speed) const;
  /// The speeds of the shocks, contacts and edges of fans, in order. A wave of no strength has
  /// none.
  [[nodiscard]] std::vector<double> edges() const;

 private:
  Fluid fluid_;
  Flow left_;
  Flow right_;
  Flow middle_;  ///< On the right of the contact.
};

}  // namespace brink::waves
