#pragma once

#include "systems/terms/fluid_terms.hpp"
#include "systems/terms/stage.hpp"

namespace brink::terms {

/// The stage of a built-in fluid with further terms. Its own kernel gives the faces' states and
/// their fluxes per unit area.
class FluidFaces {
 public:
  /// `carried` is a variable that goes with the mass, at its upwind value.
  FluidFaces(const Terms& terms, const Ground& ground, Fluid fluid, std::optional<int> carried,
             Kernel faces, Isa isa);

  [[nodiscard]] Pace advance(const Tile& tile, const Workspace& work) const;

 private:
  void compile_prediction(const Terms& own);
  void take_states(const Scratch& scratch, const Tile& tile, const Workspace& work) const;
  void predict(const Scratch& scratch, const Tile& tile, const Workspace& work) const;
  [[nodiscard]] Pace finish(const Scratch& scratch, const Tile& tile, const Workspace& work) const;
  bool flatten_if_stepped(const Scratch& scratch, const Tile& tile, int i) const;
  void pass_steps(const Scratch& scratch, const Tile& tile) const;
  void pass_step(const Scratch& scratch, int face) const;

  TileStage stage_;
  Fluid fluid_;
  std::optional<int> carried_;
  Kernel faces_;
  Program own_flux_;  ///< With the pressure and the two speeds.

  // Copies of the kernel's rows.
  TileRows low_ = stage_.rows.add(stage_.terms.size());
  TileRows high_ = stage_.rows.add(stage_.terms.size());
  TileRows flux_ = stage_.rows.add(stage_.terms.size());
  TileRows above_ = stage_.rows.add(2);  ///< The depths over the higher datum of a face.
  /// The low and the high primitive variables and the means, half a step on.
  TileRows later_ = stage_.rows.add(std::size_t{3} * stage_.terms.size());
  Pass own_fluxes_;
  Pass shift_;
  Pass states_;
  Pass fluxes_;
};

}  // namespace brink::terms
