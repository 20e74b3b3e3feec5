#pragma once

#include "systems/terms/stage.hpp"

/// What a typed system's reconstructions share.
namespace brink {

/// The values at a cell's two faces, from the limited line through each of `rows`.
std::array<Exprs, 2> limited_lines(const terms::TileStage& stage, const TileRows& rows);

/// Continues `rows` into the ghost next to each end, through their `values` for the end's state.
/// The cell at an axis gets no slope.
void extend_lines(const terms::TileStage& stage, const Scratch& scratch, const Tile& tile,
                  const TileRows& rows, const Program& values);

/// The two states that meet at each face, and their places.
struct FaceSides {
  explicit FaceSides(terms::TileStage& stage)
      : q{stage.rows.add(stage.terms.size()), stage.rows.add(stage.terms.size())},
        x(stage.rows.add(2)) {}

  std::array<TileRows, 2> q;
  TileRows x;
};

/// As bulk::minmod, in fewer instructions than formulas of min and max take.
Expr nearest_to_zero(const Expr& backward, const Expr& centred, const Expr& forward);

}  // namespace brink
