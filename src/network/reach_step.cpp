// A reach's share of one attempt at a step.

#include <algorithm>

#include "network/reach.hpp"

namespace brink {
namespace {

std::array<double, 2> speeds_of(const Geometry& geometry) {
  return {geometry.left_speed, geometry.right_speed};
}

}  // namespace

Rows Reach::nearest(int buffer, int side) const {
  if (levels_) return levels_->nearest(level_, buffer, side);
  const Rows& rows = buffers_[buffer];
  return side == left_side ? rows : shifted(rows, system_->rows(), grid_.range().count - 1);
}

void Reach::observe(int s, int buffer, const Geometry& geometry) {
  for (int side = 0; side < 2; ++side) {
    if (owns(side)) observe(side, s, nearest(buffer, side), geometry);
  }
}

void Reach::observe(int side, int s, const Rows& near, const Geometry& geometry) {
  const double x = s == 0 ? position(side) : positions_[side].plus(shifts_[s][side]).value;
  owned_[side]->observe(s, geometry, x, near);
}

void Reach::set_speed(int s, int side, double speed) {
  (side == left_side ? stages_[s].left_speed : stages_[s].right_speed) = speed;
}

/// Moves the ends to stage s by the same rule as the cells, which keeps a uniform state uniform.
/// Their speeds there are provisional: what the rule gives without acceleration.
void Reach::place(int s) {
  const Stage& rule = tableau_.stages[s - 1];
  Geometry& geometry = stages_[s];
  geometry = stages_[s - 1];
  geometry.time = step_.time(s);
  if (!moves_) return;
  const auto blend = [&](double first, double remembered, double euler) {
    const double base = rule.recall == 0 ? first : first + rule.recall * (remembered - first);
    return rule.keep == 1 ? euler : base + rule.keep * (euler - base);
  };
  const std::array<double, 2> speeds = speeds_of(geometry);
  std::array<double, 2> x{};
  for (int side = 0; side < 2; ++side) {
    shifts_[s][side] = blend(0, shifts_[tableau_.remembered][side],
                             shifts_[s - 1][side] + rule.euler * step_.dt * speeds[side]);
    x[side] = positions_[side].plus(shifts_[s][side]).value;
    set_speed(s, side,
              blend(speeds_of(stages_[0])[side], speeds_of(stages_[tableau_.remembered])[side],
                    speeds[side]));
  }
  geometry.left = x[0];
  geometry.length = x[1] - x[0];
  geometry.scale = geometry.length / first_length_;
  if (!(geometry.length > 0) && swept_.pace.sound) swept_ = {{.sound = false}, "the ends meet"};
}

/// Stage s as one tile.
Tile Reach::open_tile(int s, int in, int out) const {
  Tile stage{.in = buffers_[in],
             .base = buffers_[turns_.current],
             .out = buffers_[out],
             .first = grid_.range().first,
             .spacing = grid_.spacing(),
             .faces = grid_.stretched() ? grid_.faces() : nullptr,
             .geometry = stages_[s],
             .dt = tableau_.stages[s].euler * step_.dt,
             .keep = tableau_.stages[s].keep,
             .reconstruction = scheme_.reconstruction,
             .theta = scheme_.theta,
             .between_ends = scheme_.periodic ? 0 : grid_.cells(),
             .probe = system_->probe.get()};
  if (system_->has_terms) {
    stage.next = stages_[step_.dt > 0 ? s + 1 : s];
    stage.base_scale = stages_[0].scale;
    stage.blend_last = s + 1 == tableau_.remembered;
    stage.right = s == 0 || !moves_ ? position(right_side)
                                    : positions_[right_side].plus(shifts_[s][right_side]).value;
    if (system_->area) stage.areas = stage.in[system_->size()];
  }
  return stage;
}

/// The same, with its ends closed.
Tile Reach::tile(int s, int in, int out) {
  Tile stage = open_tile(s, in, out);
  for (int side = 0; side < 2; ++side) {
    if (!owns(side)) continue;
    fluxes_[s][side] = owned_[side]->close(s, nearest(in, side));
    stage.ends[side] = &fluxes_[s][side];
  }
  return stage;
}

/// A hierarchy steps its own margins, and needs none.
void Reach::post_halos(int buffer) {
  if (levels_) return;
  halo_.post(buffers_[buffer]);
  step_.lap(&Costs::communication);
}

void Reach::sweep(const Tile& stage, int in, int out, const FusedStage* second) {
  step_.lap(&Costs::ends);
  if (levels_) {
    swept_.merge(levels_->sweep(level_, stage, {turns_.current, in, out}));
  } else {
    halo_.wait(stage.in);
    step_.lap(&Costs::communication);
    swept_.merge(sweep_->run(stage, grid_.range().count, second));
  }
  step_.lap(&Costs::cells);
}

/// Variables that are relative to the grid change when its speed does: here, from the speeds of
/// `unaccelerated_` to those of `to`. The gain is linear in y between the ends'.
void Reach::change_frame(const Rows& rows, const Rows& before, double scale, const Geometry& to) {
  if (!moves_ || system_->grid_frame == nullptr) return;
  const double left = scale * (to.left_speed - unaccelerated_.left_speed);
  const double spread = scale * (to.right_speed - unaccelerated_.right_speed) - left;
  const ranks::Range range = grid_.range();
  const double* faces = grid_.faces();
  std::array<double, most_tile_cells> gains;
  for (std::int64_t from = 0; from < range.count; from += most_tile_cells) {
    const std::int64_t count = std::min<std::int64_t>(most_tile_cells, range.count - from);
    for (std::int64_t j = from; j < from + count; ++j) {
      const double y = faces != nullptr
                           ? 0.5 * (faces[j] + faces[j + 1])
                           : (static_cast<double>(range.first + j) + 0.5) * grid_.spacing();
      gains[j - from] = left + spread * y;
    }
    const int size = system_->size();
    system_->grid_frame->accelerate(shifted(rows, size, from), shifted(before, size, from),
                                    std::span(gains).first(count));
  }
}

void Reach::begin() {
  swept_.pace = {};
  turns_.begin();
  unaccelerated_ = stages_[0];
  observe(0, turns_.current, stages_[0]);
}

void Reach::follow_jump() { change_frame(cells(), cells(), stages_[0].scale, stages_[0]); }

/// A hierarchy's ghosts last only for its steps, and each of those checks its own pace.
void Reach::survey() {
  if (levels_) return;
  const int spare = turns_.spare();
  post_halos(turns_.current);
  sweep(tile(0, turns_.current, spare), turns_.current, spare);
}

/// Shows each end its first stage before the cells take theirs. Characteristic equations do not
/// read the cells that a stage leads to. A Riemann problem does, so those few are stepped early.
void Reach::look_ahead() {
  for (int side = 0; side < 2; ++side) {
    if (!owns(side)) continue;
    std::optional<Rows> stepped;
    const int read = owned_[side]->cells_read();
    if (owned_[side]->finite() && levels_) {
      stepped = levels_->peek(level_, pass_, turns_.current, side, read);
    } else if (owned_[side]->finite()) {
      const std::int64_t count = grid_.range().count;
      halo_.wait(pass_.in);
      stepped =
          sweep_->peek(pass_, count, side, static_cast<int>(std::min<std::int64_t>(read, count)));
    }
    observe(side, 1, stepped ? *stepped : nearest(turns_.current, side), stages_[1]);
  }
}

void Reach::open_pass(bool posts) {
  turns_.result = 1 - turns_.current;
  if (posts) post_halos(turns_.current);
  place(1);
  pass_ = tile(0, turns_.current, turns_.result);
  // Without the predictor: the ends have only their first fluxes yet, and the faces must match.
  look_ahead();
  pass_.predict = scheme_.stepping == Stepping::hancock;
  step_.lap(&Costs::ends);
}

/// Both stages on each tile while it is in the cache; or MUSCL-Hancock's one, which takes the ends'
/// speeds and fluxes at the middle of the step.
void Reach::finish_pass() {
  Tile& stage = pass_;
  place(2);
  if (stage.predict) {
    stage.geometry.left_speed = 0.5 * (stages_[0].left_speed + stages_[1].left_speed);
    stage.geometry.right_speed = 0.5 * (stages_[0].right_speed + stages_[1].right_speed);
    for (int side = 0; side < 2; ++side) {
      if (!owns(side)) continue;
      const EndFlux later = owned_[side]->flux(1);
      EndFlux& mean = fluxes_[0][side];
      if (system_->has_terms) mean.opening = &(opening_[side] = mean);
      for (int m = 0; m < system_->size(); ++m) {
        mean.flux[m] = 0.5 * (mean.flux[m] + later.flux[m]);
        mean.state[m] = 0.5 * (mean.state[m] + later.state[m]);
      }
      mean.datum_rise = later.datum - mean.datum;
      mean.datum = 0.5 * (mean.datum + later.datum);
      mean.area = 0.5 * (mean.area + later.area);
      fluxes_[1][side] = mean;
    }
    stage.next = stages_[2];
    sweep(stage, turns_.current, turns_.result);
    Geometry predicted = stages_[1];
    predicted.scale = stages_[2].scale;
    observe(1, turns_.result, predicted);
  } else {
    fused_.geometry = stages_[1];
    fused_.keep = tableau_.stages[1].keep;
    sweep(stage, turns_.current, turns_.result, &fused_);
  }
  observe(2, turns_.result, stages_[2]);
}

/// Makes the stage's base a blend of the step's first cells and the remembered ones.
void Reach::recall(Tile& stage, double share) {
  stage.base = buffers_[turns_.remembered];
  const std::int64_t count = grid_.range().count;
  const std::array<double, 2> scales{stages_[0].scale, stages_[tableau_.remembered].scale};
  stage.base_scale = scales[0] + share * (scales[1] - scales[0]);
  const int size = system_->size();
  for (int m = 0; m < system_->rows(); ++m) {
    const double* first = cells()[m];
    double* base = stage.base[m];
    if (system_->area && moves_ && m < size) {
      // It is the contents that blend, and the volumes differ.
      const std::array<const double*, 2> volumes{cells()[size], stage.base[size]};
      for (std::int64_t j = 0; j < count; ++j) {
        const double weight =
            share * volumes[1][j] / (volumes[0][j] + share * (volumes[1][j] - volumes[0][j]));
        const double mean = first[j] / scales[0];
        base[j] = stage.base_scale * (mean + weight * (base[j] / scales[1] - mean));
      }
      continue;
    }
#pragma omp parallel for simd schedule(static) if (parallel : count > 10000)
    for (std::int64_t j = 0; j < count; ++j) base[j] = first[j] + share * (base[j] - first[j]);
  }
}

void Reach::take_stage(int s) {
  turns_.turn(s, tableau_);
  post_halos(turns_.input);
  place(s + 1);
  Tile stage = tile(s, turns_.input, turns_.result);
  if (const double share = tableau_.stages[s].recall; share != 0) recall(stage, share);
  sweep(stage, turns_.input, turns_.result);
  observe(s + 1, turns_.result, stages_[s + 1]);
  unaccelerated_ = stages_[s + 1];
  step_.lap(&Costs::ends);
}

void Reach::follow_stage(int s) {
  if (system_->grid_frame == nullptr) return;
  change_frame(buffers_[turns_.result], buffers_[turns_.input], stages_[s].scale, stages_[s + 1]);
  observe(s + 1, turns_.result, stages_[s + 1]);
  step_.lap(&Costs::cells);
}

void Reach::add_crossed(int side) {
  for (int m = 0; m < system_->size(); ++m) {
    const auto flux = [&](int s) {
      const Frame at{.speed = speeds_of(stages_[s])[side], .scale = stages_[s].scale};
      return fluxes_[s][side].area * system_->physical(fluxes_[s][side].flux, at)[m];
    };
    crossed[side][m] = crossed[side][m].plus(crossed_in_step(tableau_, step_.dt, flux));
  }
}

void Reach::accept() {
  const int last = tableau_.size();
  change_frame(buffers_[turns_.result], buffers_[turns_.input], stages_[last - 1].scale,
               stages_[last]);
  turns_.current = turns_.result;
  if (levels_) levels_->commit(level_, turns_.current, step_.dt, swept_.pace);
  if (system_->grid_frame != nullptr) system_->grid_frame->after_step(cells(), grid_.range().count);
  for (int side = 0; side < 2; ++side) {
    if (moves_) positions_[side] = positions_[side].plus(shifts_[last][side]);
    if (owns(side)) add_crossed(side);
  }
  stages_[0] = stages_[last];
}

}  // namespace brink
