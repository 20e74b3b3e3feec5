#pragma once

#include "cells/joint_kernel.hpp"
#include "systems/custom/balanced_cells.hpp"

namespace brink {

/// The variables through which minmod draws its lines. Both lists use the conserved variables'
/// names: `backward` for these variables themselves.
struct LineVariables {
  Exprs forward;
  Exprs backward;
};

/// The stage of a typed system with further terms.
class TypedFaces final : public Joinable {
 public:
  /// `balance` may be null. `balanced` is the part of the source that it takes up.
  TypedFaces(const terms::Terms& terms, const terms::Ground& ground, const LineVariables& variables,
             const Equilibria* balance, const Exprs& balanced, Isa isa);

  [[nodiscard]] Pace advance(const Tile& tile, const Workspace& work) const override;

  // In joined_passes.cpp.
  [[nodiscard]] Shape::Key shape(const Tile& whole) const override;
  [[nodiscard]] std::vector<std::unique_ptr<JointKernel>> join(
      std::span<const Run> runs) const override;

 private:
  friend class JoinedFaces;
  friend struct JoinedPasses;

  void compile_states(const LineVariables& variables);
  void compile_fluxes();
  void compile_prediction(const Exprs& forward, const Exprs& backward);
  void predict(const Scratch& scratch, const Tile& tile) const;
  [[nodiscard]] Pace finish(const Scratch& scratch, const Tile& tile, const Workspace& work) const;
  [[nodiscard]] Exprs jump_force(const terms::Spot& left, const terms::Spot& right) const;
  void meet_at_faces(const Scratch& scratch, const Tile& tile) const;
  /// On a tile that begins at the entry `first`.
  void probe_faces(const Scratch& scratch, const Tile& tile, int first) const;
  /// For the message on a cell that is unsound.
  void show_faces(const Scratch& scratch, int first, int count, const Workspace& work) const;
  void impose_ends(const Scratch& scratch, const Tile& tile) const;

  terms::TileStage stage_;
  FaceSides sides_{stage_};
  std::optional<BalancedCells> balanced_;
  TileRows lines_ = stage_.rows.add(stage_.terms.size());
  TileRow trusted_ = stage_.rows.add();   ///< 1 where a cell has WENO's faces.
  TileRows probed_ = stage_.rows.add(2);  ///< The slowest and the fastest wave within a jump.
  /// The low faces, the means and the high faces, half a step on.
  TileRows later_ = stage_.rows.add(std::size_t{3} * stage_.terms.size());
  Pass own_fluxes_;
  Pass shift_;
  Pass to_lines_;
  Pass states_;
  Pass fluxes_;
  Program line_values_;
  Program at_end_;
};

}  // namespace brink
