// Sets up a reach, reads its cells, and saves and restores it.

#include "network/reach.hpp"

#include <fmt/format.h>

namespace brink {

Grid grid_for(const Domain& domain, ranks::Range range, const Scope& scope,
              const ReachScheme& scheme) {
  // With widths in a larger ratio, WENO's extrapolation of the width may not be positive.
  return {domain, range, scope, scheme.periodic,
          scheme.reconstruction == Reconstruction::weno5 ? 1.5 : HUGE_VAL};
}

EndWidths end_widths(const Grid& grid, Side side) {
  const auto inwards = [&](std::int64_t j) {
    return grid.width(side == left_side ? j : grid.cells() - 1 - j);
  };
  EndWidths widths{.count = static_cast<int>(std::min<std::int64_t>(max_near, grid.cells()))};
  for (int j = 0; j < max_near; ++j) widths.cells[j] = inwards(j);
  for (int g = 0; g < max_ghosts; ++g) widths.ghosts[g] = inwards(-1 - g);
  return widths;
}

Reach::Reach(const Communicator& ranks, std::shared_ptr<System> system, const Domain& domain,
             const Scope& scope, const ReachScheme& scheme, Step& step)
    : system_(std::move(system)),
      scheme_(scheme),
      step_(step),
      grid_(grid_for(domain, ranks.share(domain.cells), scope, scheme)),
      store_(std::in_place, scheme.buffers * system_->rows(), grid_.range().count),
      halo_(ranks, system_->rows(), grid_.range().count, scheme.halo, scheme.periodic),
      first_length_(domain.right - domain.left),
      positions_{{{domain.left}, {domain.right}}},
      stages_(tableau_.size() + 1),
      shifts_(tableau_.size() + 1),
      fluxes_(tableau_.size()) {
  scheme_.theta = limiter_theta(scheme, system_->convex);
  const int size = system_->rows();
  for (int k = 0; k < scheme.buffers; ++k) buffers_.push_back(store_->rows(k * size, size));
  stages_[0] = {.time = step.from.value, .left = domain.left, .length = first_length_};
  fused_.close = [this](int side, const Rows& near) {
    observe(side, 1, near, stages_[1]);
    return fluxes_[1][side] = owned_[side]->close(1, near);
  };
}

void Reach::prepare(const Kernel& kernel, std::vector<Worker>& workers) {
  CellRules rules{kernel, system_->rows(), system_->homogeneous,
                  std::bind_front(&Reach::diagnose, this)};
  sweep_ = std::make_unique<Sweep>(std::move(rules), workers);
}

void Reach::adapt() {
  auto levels = std::make_unique<Hierarchy>(halo_.ranks(), *system_, scheme_, *sweep_,
                                            grid_.cells(), scheme_.periodic, moves_);
  for (int m = 0; m < system_->rows(); ++m)
    std::copy_n(cells()[m], grid_.range().count, levels->leaves().rows()[m]);
  levels_ = std::move(levels);
}

void Reach::regrid(std::shared_ptr<const Mosaic> mosaic, int shared, int level) {
  levels_->build(std::move(mosaic), shared, geometry());
  level_ = level;
  turns_.current = 0;
}

void Reach::attach(Side side, Terminus* terminus, bool moves) {
  owned_[side] = terminus;
  moves_ = moves_ || moves;
}

Frame Reach::frame(double y) const {
  const Geometry& now = geometry();
  const double spread = now.right_speed - now.left_speed;
  return {.time = now.time,
          .x = y == 1 ? position(right_side) : now.left + now.length * y,
          .speed = y == 1 ? now.right_speed : now.left_speed + spread * y,
          .scale = now.scale,
          .stretch = spread / now.length};
}

State Reach::conserved(std::int64_t j) const {
  State q{};
  for (int m = 0; m < system_->size(); ++m) q[m] = cells()[m][j] / geometry().scale;
  if (system_->grid_frame == nullptr) return q;
  const std::int64_t cell = grid().range().first + j;
  return system_->physical(q, frame(0.5 * (grid().y(cell) + grid().y(cell + 1))));
}

void Reach::audit(std::int64_t round) const {
  constexpr std::int64_t samples = 32;
  const std::int64_t stride = std::max<std::int64_t>(1, grid().cells() / samples);
  const ranks::Range range = grid().range();
  for (std::int64_t cell = round % stride; cell < range.end(); cell += stride) {
    if (cell < range.first) continue;
    const Frame at = frame(0.5 * (grid().y(cell) + grid().y(cell + 1)));
    const std::string cause = system_->deep_fault(conserved(cell - range.first), at);
    if (!cause.empty()) throw RunError(fmt::format("at x = {:.6g}, {}", at.x, cause));
  }
}

std::string Reach::diagnose(const Tile& tile, const Workspace& work, const Pace& pace) const {
  const auto state = [&](const Rows& rows, int i, double scale) {
    State q{};
    for (int m = 0; m < system_->size(); ++m) q[m] = rows[m][i] / scale;
    return q;
  };
  const auto finite = [](const State& q) {
    return std::all_of(q.begin(), q.end(), [](double value) { return std::isfinite(value); });
  };
  const auto sound = [&](const State& q) { return finite(q) && system_->admissible(q); };
  const Geometry& geometry = tile.geometry;
  int i = std::max(pace.cell, 0);
  while (pace.cell < 0 && i + 1 < tile.count && sound(state(tile.out, i, geometry.scale))) ++i;
  const auto at = [&](int face) {
    const double y = tile.faces != nullptr ? tile.faces[face]
                                           : static_cast<double>(tile.first + face) * tile.spacing;
    return Frame{.time = geometry.time, .x = geometry.left + geometry.length * y};
  };
  const State result = state(tile.out, i, geometry.scale);
  std::string cause = pace.cause != nullptr ? pace.cause : "";
  if (cause.empty() && finite(result)) cause = system_->fault(system_->to_fields(result), at(i));
  for (int face = i; face <= i + 1; ++face) {
    if (cause.empty()) cause = system_->deep_fault(state(work.high, face - 1, 1), at(face));
    if (cause.empty()) cause = system_->deep_fault(state(work.low, face, 1), at(face));
  }
  if (cause.empty()) cause = "the state is not finite (NaN or infinity)";
  return fmt::format("at x = {:.6g}, {}", 0.5 * (at(i).x + at(i + 1).x), cause);
}

bool Reach::has_let_through(double least) const {
  const auto at = [&](int side) {
    return std::abs(crossed[side][0].value) > least * geometry().length * fluxes_[0][side].area;
  };
  return (owns(left_side) && at(left_side)) || (owns(right_side) && at(right_side));
}

void Reach::save(std::vector<double>& saved) const {
  saved.insert(saved.end(), {geometry().left_speed, geometry().right_speed, system_->bounds.least,
                             system_->bounds.most});
  for (const Compensated& x : positions_) saved.insert(saved.end(), {x.value, x.remainder});
}

void Reach::restore(const std::function<double()>& next) {
  for (int side = 0; side < 2; ++side) set_speed(0, side, next());
  system_->bounds = {next(), next()};
  for (Compensated& x : positions_) x = {next(), next()};
  Geometry& now = stages_[0];
  now.time = step_.from.value;
  now.left = position(left_side);
  now.length = position(right_side) - now.left;
  now.scale = now.length / first_length_;
}

}  // namespace brink
