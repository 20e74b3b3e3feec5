#pragma once

#include "systems/custom/equilibria.hpp"
#include "systems/custom/lines.hpp"

namespace brink {

/// What a `balance` changes in a stage. The faces come from lines through E, so that a steady state
/// has no jumps at them; and each cell is spared the error that its sources' quadrature would make
/// on its own steady state. A cell that has none, as near a sonic point, is left as it is.
class BalancedCells {
 public:
  /// `balanced` is the part of the source that the balance takes up, and `inner` the products that
  /// act within a cell. `trusted` is 1 where a cell's faces are WENO's.
  BalancedCells(terms::TileStage& stage, const FaceSides& sides, const Equilibria& balance,
                const Exprs& balanced, const std::vector<terms::Product>& inner, TileRow trusted);

  /// The force to add to each cell.
  [[nodiscard]] const Exprs& correction() const { return correction_; }

  /// Gives each cell at a jump or a shore the coefficients of its centre.
  void flatten_jumps(const Scratch& scratch, const Tile& tile) const;
  void reconstruct(const Scratch& scratch, const Tile& tile) const;
  /// The same in two parts. Between them, the rows of E must be continued into the ghosts.
  [[nodiscard]] const TileRows& find_values(const Scratch& scratch, const Tile& tile) const;
  void find_faces(const Scratch& scratch, const Tile& tile) const;
  [[nodiscard]] std::vector<const Pass*> passes() const {
    return {&start_, &steady_.pass, &values_pass_, &targets_pass_, &faces_.pass, &kept_pass_};
  }

  // In balanced_jumps.cpp. These mend the faces of those cells, before and after their fluxes.
  void raise_shores(const Scratch& scratch, const Tile& tile) const;
  void pass_jumps(const Scratch& scratch, const Tile& tile) const;

 private:
  void compile_steady();
  void compile_faces(TileRow trusted);
  void compile_jumps(const Exprs& balanced);
  [[nodiscard]] terms::Nodes steady_nodes() const;
  void raise_shore(const Scratch& scratch, int face, double time) const;
  void pass_jump(const Scratch& scratch, int face, double time) const;

  terms::TileStage& stage_;
  const FaceSides& sides_;
  const Equilibria& balance_;
  const int size_ = stage_.terms.size();
  bool varies_ = false;  ///< Whether E depends on x.

  TileRow branch_ = stage_.rows.add();
  Iteration steady_{stage_.rows, stage_.rows.add(3 * size_)};  ///< At a cell's three nodes.
  TileRows values_ = stage_.rows.add(size_);                   ///< E of each cell.
  TileRows targets_ = stage_.rows.add(2 * size_);              ///< E at its two faces.
  Iteration faces_{stage_.rows, stage_.rows.add(2 * size_)};
  TileRow kept_ = stage_.rows.add();  ///< 1 where all of that has been found.
  static constexpr double shore = 1, jump = 2;
  TileRow marks_ = stage_.rows.add();  ///< Of each face: one of those, or 0.
  Pass start_;
  Pass values_pass_;
  Pass targets_pass_;
  Pass kept_pass_;
  Program end_values_;
  Exprs correction_;

  Program
      fluxes_;  ///< F and the part of it that the cell takes back, then N and the waves' matrix.
  unsigned conserving_ = 0;  ///< One bit for each equation that conserves across any jump.
};

}  // namespace brink
