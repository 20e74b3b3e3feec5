#pragma once

#include <optional>
#include <string>

#include "brink/base/error.hpp"
#include "brink/dae/dae.hpp"
#include "brink/internal/cells/tile.hpp"
#include "brink/systems/end_spec.hpp"

namespace brink {

enum class Preset { standard, paper, high_order, fast };  ///< `standard` is "default" in a case.
enum class Stepping { runge_kutta, hancock };

/// The [scheme] table.
struct Scheme {
  Preset preset = Preset::standard;
  Stepping stepping = Stepping::runge_kutta;
  Reconstruction reconstruction = Reconstruction::minmod;
  double courant = 0.5;
  double theta = 1.5;
  int rk_order = 2;
  Projection projection = Projection::rknr;
  int extrapolation = 1;
  double forcing = 0.5;
  bool force_incoming = false;
  Place switch_waves_at = Place::cell;   ///< Where a built-in type tests the flow's regime.
  Place equation_waves_at = Place::end;  ///< Where the characteristic equations take their waves.
  Location where{};

  /// Whether the ends do without a cap on the forcing, retaken stages, and a dx() of degree 2.
  [[nodiscard]] bool unguarded() const { return preset == Preset::paper; }
  /// Whether a nonlinear law may be solved outside SNES.
  [[nodiscard]] bool shortcut() const {
    return preset == Preset::fast || preset == Preset::high_order;
  }
};

/// The values of a preset.
Scheme preset_scheme(Preset preset);

/// The Courant number to use when the case gives none, for the scheme's other values.
double default_courant(const Scheme& scheme);

/// The limiter's parameter for a system whose flux is known to be convex, or is not.
double limiter_theta(const Scheme& scheme, bool convex);

}  // namespace brink
