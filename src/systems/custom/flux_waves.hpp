#pragma once

#include <memory>

#include "systems/wave_curves.hpp"

namespace brink {

/// How much of a change across half a cell may be extrapolated. Steep lines in the conserved
/// variables would give their ratios, such as a velocity, any value.
double trusted_share(const System& system, const State& mean, const State& change);

/// The flux at the site, through a face at rest.
State flux_at_rest(const System& system, const State& w, const Site& site);

/// Wave curves that are found from a system's flux and eigenvectors alone.
class FluxWaves : public WaveCurves {
 public:
  using WaveCurves::WaveCurves;

  [[nodiscard]] Inside inside(const LastCells& cells, const Site& site, bool flat) const final;

 protected:
  /// The sizes that strengths are measured in.
  [[nodiscard]] State units(const Site& site) const;
};

/// For one equation, whose flux need not be convex.
std::unique_ptr<WaveCurves> scalar_waves(const System& system);

/// For several, each of whose waves is genuinely nonlinear or linearly degenerate. `linear` says
/// that the flux is linear in the variables.
std::unique_ptr<WaveCurves> coupled_waves(const System& system, bool linear);

}  // namespace brink
