#pragma once

#include <algorithm>
#include <cmath>
#include <memory>

#include "brink/systems/system.hpp"
#include "brink/systems/system_spec.hpp"

namespace brink {

/// An extrapolated positive variable is at least this share of the nearest cell's.
inline constexpr double least_extrapolated_share = 0.5;

/// The system that a case names. `paper` asks for the published scheme's rules.
std::unique_ptr<System> build_system(const SystemSpec& spec, const Scope& scope, bool paper);

std::unique_ptr<System> water_model(const SystemSpec& spec, const Scope& scope, bool paper);
std::unique_ptr<System> comoving_water_model(const SystemSpec& spec);
std::unique_ptr<System> euler_model(const SystemSpec& spec, const Scope& scope, bool paper);
std::unique_ptr<System> custom_model(const SystemSpec& spec, const Scope& scope, bool paper);

/// Flow along the outward direction, relative to an end.
struct OutwardFlow {
  double density;  ///< Or depth.
  double velocity;
  double celerity;
  double pressure;

  [[nodiscard]] double mass() const { return density * velocity; }
  [[nodiscard]] double momentum() const { return mass() * velocity + pressure; }
};

/// The outward flux of momentum for the outward mass flux `mass`. It is the end's own until the
/// end is twice as heavy as the nearest cell (`excess` is that ratio). The end's pressure would
/// then kick the cell to an absurd speed, so the flux turns into the cell's own, corrected towards
/// the imposed mass flux at the cell's wave speed. Inflow at the wave speed brings its own mass,
/// and needs no such care.
inline double guarded_momentum(const OutwardFlow& end, const OutwardFlow& cell, double mass,
                               double excess) {
  const double direct = mass * end.velocity + end.pressure;
  if (!(excess > 2)) return direct;
  const double inflow = std::clamp(-end.velocity / end.celerity, 0.0, 1.0);
  const double weight = std::min(excess - 2, 1.0) * (1 - inflow);
  const double guarded =
      cell.momentum() - (std::abs(cell.velocity) + cell.celerity) * (mass - cell.mass());
  return weight * guarded + (1 - weight) * direct;
}

}  // namespace brink
