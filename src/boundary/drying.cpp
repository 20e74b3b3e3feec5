// An end whose first variable is a depth, as it dries and wets.

#include <algorithm>

#include "boundary/end.hpp"

namespace brink {
namespace {

bool met_at_zero_depth(Instant& instant, Vector z) {
  z[0] = 0;
  Vector residual{};
  Matrix unused;
  instant.algebraic(z, residual, unused);
  return residual == Vector{};
}

}  // namespace

bool End::dries(const Vector& z) const {
  const auto floor = setting_.system.dry_end();
  return floor && z[0] < *floor && setting_.regime.closed < law().waves;
}

/// Whether the law needs no change when the depth of `z` is cut to 0. One that sets the depth
/// itself may have given -0 or round-off, and one such as h u = 0 then holds for any velocity.
bool End::holds_when_dry(Instant& instant, const Vector& z) const {
  if (z[0] >= 0) return true;
  constexpr double rounding = 1e-12;
  Vector scale;
  instant.scales(z, scale);
  return z[0] > -rounding * scale[0] || met_at_zero_depth(instant, z);
}

/// A law such as h u = 0 has a double root at a dry end, which may defeat stage s. Where nothing
/// else evolves, the end then stays dry until flood() wets it.
bool End::stays_dry(int s) {
  const System& system = setting_.system;
  Vector z = value(s);
  Instant& next = instants_[s + 1];
  if (!system.dry_end() || law().unknowns > law().waves || next.affine() ||
      !system.thin(system.from_end(next.variables(z), next.frame(z))) ||
      !met_at_zero_depth(next, z)) {
    return false;
  }
  z[0] = 0;
  stepper_.amend(s + 1, z);
  return true;
}

/// Whether a law keeps the end dry although water stands against it and sends it a wave.
bool End::stranded(const Instant& instant, const Vector& z) const {
  const System& system = setting_.system;
  if (!system.dry_end() || system.comoving() || setting_.regime.closed == 0) return false;
  const Frame at = instant.frame(z);
  if (!system.thin(system.from_end(instant.variables(z), at))) return false;
  State above = instant.nearest_cell();
  State cell = system.to_end(above, at);
  if (system.bed) above[0] -= std::max(at.bed - above[system.size() - 1], 0.0);
  // Well above a film, which may come and go.
  constexpr double wet_share = 1e-3;
  State share = above;
  share[0] *= wet_share;
  if (system.thin(share)) return false;
  cell[0] = system.to_end(above, at)[0];
  Waves waves;
  return system.find_waves(cell, at, waves) &&
         OutwardWaves(waves, law().waves, setting_.outward, at.speed).speed(law().waves - 1) > 0;
}

/// A law on the discharge also holds at a dry end, where Newton's method may have settled. This
/// looks for its other root, from the nearest cell's depth at rest. False if that is dry too.
bool End::flood(Instant& instant, Vector& z) {
  const System& system = setting_.system;
  const Frame at = instant.frame(z);
  const Regime regime = setting_.regime;
  Vector wet = z;
  wet[0] = system.to_end(instant.nearest_cell(), at)[0];
  if (const auto u = system.velocity()) wet[*u] = at.speed;
  if (project(instant, wet) == Outcome::solved && !stranded(instant, wet)) {
    z = wet;
    return true;
  }
  setting_.regime = regime;
  return false;
}

}  // namespace brink
