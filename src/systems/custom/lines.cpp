#include "systems/custom/lines.hpp"

#include "brink/internal/cells/reconstruction.hpp"

namespace brink {

Expr nearest_to_zero(const Expr& backward, const Expr& centred, const Expr& forward) {
  return lesser(greater(lesser(0.0, greater(forward, backward)), centred),
                greater(0.0, lesser(forward, backward)));
}

std::array<Exprs, 2> limited_lines(const terms::TileStage& stage, const TileRows& rows) {
  bulk::Limiter<Expr> limiter{0.5 * stage.theta(), 0.25, 0.5 * stage.theta()};
  if (const TileRow width = stage.width; stage.ground.stretched)
    limiter = bulk::Limiter<Expr>::stretched(stage.theta(), width(-1), width(), width(1));
  std::array<Exprs, 2> faces;
  for (const TileRow row : rows) {
    const Expr half =
        nearest_to_zero(limiter.backward * (row() - row(-1)), limiter.centred * (row(1) - row(-1)),
                        limiter.forward * (row(1) - row()));
    faces[0].push_back(row() - half);
    faces[1].push_back(row() + half);
  }
  return faces;
}

void extend_lines(const terms::TileStage& stage, const Scratch& scratch, const Tile& tile,
                  const TileRows& rows, const Program& values) {
  for (int side = 0; side < 2; ++side) {
    if (tile.ends[side] == nullptr) continue;
    const int cell = side == 0 ? 0 : tile.count - 1;
    const int ghost = side == 0 ? -1 : tile.count;
    const double x = scratch[stage.x[2 * side]][cell];
    const double beyond = scratch[stage.width][ghost] / scratch[stage.width][cell];
    State end = scratch.get(rows, cell);
    const EndFlux* const now = tile.predicts() ? tile.ends[side]->opening : tile.ends[side];
    if (now->area != 0)
      values(stage.terms.inputs(now->state, x, tile.geometry.time).data(), end.data());
    for (std::size_t m = 0; m < rows.size(); ++m)
      scratch[rows[m]][ghost] = end[m] + beyond * (end[m] - scratch[rows[m]][cell]);
  }
}

}  // namespace brink
