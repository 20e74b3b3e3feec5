#pragma once

#include "cells/row_passes.hpp"
#include "systems/terms/ground.hpp"

namespace brink::terms {

RowEvaluator row_evaluator(Isa isa);

/// A cell's left face, centre and right face.
using Nodes = std::array<Spot, 3>;

/// A stage on a tile, but for the faces. Between open() and close(), a kernel fills the rows of the
/// faces' states and fluxes. Face i is the left face of cell i.
class TileStage {
 public:
  TileStage(Terms equations, Ground domain, Isa isa);
  /// Once the kernel has added its rows. The `inner` products act within each cell, and `extra` is
  /// any further force on a whole cell.
  void compile(const std::vector<Product>& inner, const Exprs& extra);

  /// Fills the rows of the geometry and the means.
  [[nodiscard]] Scratch open(const Tile& tile) const;
  /// The part of that which changes from stage to stage on a fixed grid.
  void load(const Scratch& scratch, const Tile& tile) const;
  /// Gives a cell the area of its centre throughout and, with `places`, its x too.
  void flatten(const Scratch& scratch, const Tile& tile, int cell, bool places) const;
  /// MUSCL-Hancock. A cell takes half a step by the fluxes of its own faces, which the kernel has
  /// put in `gained` and `lost` for the tile and one cell beyond. That fills `predicted`.
  void predict(const Scratch& scratch, const Tile& tile) const;
  /// Moves the geometry on to the middle of the step, which close() then takes from there.
  void move_on(const Scratch& scratch, const Tile& midway) const;
  /// Adds the sources, steps the cells and tests them.
  [[nodiscard]] Pace close(const Scratch& scratch, const Tile& tile) const;
  /// The same in two parts. Between them, entries that are no cells can be left out of the verdict.
  void step(const Scratch& scratch, const Tile& tile) const;
  void leave_out(const Scratch& scratch, std::span<const int> entries) const;
  [[nodiscard]] Pace finish(const Scratch& scratch, const Tile& tile) const;
  [[nodiscard]] bool is_sound(const Scratch& scratch, int from, int to) const;

  /// Those that predict() and close() run.
  [[nodiscard]] std::vector<const Pass*> passes() const;
  /// The rows that open() fills alike at every stage on a fixed grid.
  [[nodiscard]] TileRows fixed_rows() const;
  /// That by which later_spot() multiplies the grid's speed.
  [[nodiscard]] TileRow drift_time() const { return euler_; }
  [[nodiscard]] const RowEvaluator& evaluator() const { return evaluate_; }

  /// Node 0, 1 or 2 of the cell `offset` further on, with the state in `state`.
  [[nodiscard]] Spot spot(const Exprs& state, int node, int offset = 0) const {
    return {state, x[node](offset), time()};
  }
  /// The same, half a step later.
  [[nodiscard]] Spot later_spot(const Exprs& state, int node) const;
  /// Adds to `pass` what predict() needs, from each variable's flux at a state and any pressure
  /// that is to be taken off it.
  void set_own_fluxes(Pass& pass, const Exprs& flux, const Exprs& pressure) const;
  /// Positive where `predicted` may be used.
  [[nodiscard]] Expr is_predicted() const { return sound_(); }
  [[nodiscard]] Expr area_at(int node, int offset = 0) const {
    return ground.area ? areas[node](offset) : 1.0;
  }
  [[nodiscard]] double area_of(const Scratch& scratch, int node, int cell) const {
    return ground.area ? scratch[areas[node]][cell] : 1;
  }
  /// The weights of the nodes in a cell's mean: the midpoint rule's, or Simpson's.
  [[nodiscard]] std::array<Expr, 3> weights() const;
  /// The integrals over a cell, with the area, of some sources and products.
  [[nodiscard]] Exprs integral(const Nodes& nodes, const Exprs& source,
                               const std::vector<Product>& products) const;

  const Terms terms;
  const Ground ground;
  RowList rows;

  // open() fills these for the tile and its halo.
  const TileRows mean = rows.add(terms.size());
  const TileRows x = rows.add(3);
  const TileRows areas = rows.add(3);
  const TileRow mean_area = rows.add();
  const TileRow width = rows.add();
  const TileRow face_speed = rows.add();
  const TileRow time = rows.add();
  const TileRow theta = rows.add();

  // The kernel fills these.
  const TileRows low = rows.add(terms.size());
  const TileRows high = rows.add(terms.size());
  const TileRows lost = rows.add(terms.size());    ///< By the cell on a face's left, with the area.
  const TileRows gained = rows.add(terms.size());  ///< By the one on its right.
  const TileRow fastest = rows.add();              ///< Of a face's waves, relative to it.

  const TileRows predicted = rows.add(terms.size());  ///< Also the result of a whole stage.

 private:
  static void fill(const Scratch& scratch, const Tile& tile, TileRow row, double value);
  void step_cells(const Scratch& scratch, int from, int to) const;
  void locate(const Scratch& scratch, const Tile& tile) const;
  void check_passage(const Scratch& scratch, const Tile& tile, Pace& pace) const;
  [[nodiscard]] Expr mean_of(const Nodes& nodes, const Expr& formula) const;
  [[nodiscard]] Nodes cell_nodes() const;
  [[nodiscard]] Exprs within_supply(const Exprs& transported, Exprs sourced) const;
  [[nodiscard]] Expr source_pace(const Spot& before, const Spot& after, const Expr& crossing) const;
  // In stiff_formulas.cpp.
  [[nodiscard]] Expr implicit_share(const Spot& before, const Spot& after) const;
  [[nodiscard]] Expr layer_rate(const Spot& before, const Expr& crossing) const;
  [[nodiscard]] bool path_matters() const;
  void compile_implicit();

  RowEvaluator evaluate_;
  bool stiff_ = false;
  bool path_matters_ = false;  ///< Whether the stiff equilibrium depends on the way to it.
  const TileRows base_ = rows.add(terms.size());
  const TileRow base_share_ = rows.add();  ///< Of the new cell's volume, times 1 - keep.
  const TileRow step_ = rows.add();        ///< The Euler step, times the old volume's share.
  const TileRow late_share_ = rows.add();  ///< The base's share, where it is blended in last.
  const TileRow accepted_ = rows.add();    ///< 1 in a step's first stage.
  const TileRow euler_ = rows.add();
  const TileRow next_x_ = rows.add();
  const TileRow next_time_ = rows.add();
  const TileRows explicit_ = rows.add(terms.size());  ///< The result but for the implicit part.
  const TileRow implicit_step_ = rows.add();
  Iteration implicit_{rows, rows.add(terms.size())};
  const TileRow crossing_ = rows.add();
  const TileRow decay_ = rows.add();
  const TileRow sound_ = rows.add();
  Pass area_pass_;
  Pass update_;
  Pass test_;
};

}  // namespace brink::terms
