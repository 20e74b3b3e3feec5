// Steps the levels of a hierarchy, and couples them.

#include <fmt/format.h>

#include <algorithm>

#include "adapt/hierarchy.hpp"
#include "cells/flush_to_zero.hpp"

namespace brink {
namespace {

/// The cells on each side that one stage reads.
constexpr int stage_reach = reach(Reconstruction::minmod);

}  // namespace

void Hierarchy::open(int level, const Geometry& at) {
  if (level >= std::ssize(levels_)) return;
  const int depth = step_reach(scheme_);
  for (Patch& patch : levels_[level].patches) {
    const Patch& parent = levels_[level - 1].patches[patch.parent];
    for (int side = 0; side < 2; ++side) {
      Edge& edge = patch.edges[side];
      if (!edge.present) continue;
      std::fill_n(edge.fine.begin(), variables_, 0.0);
      const std::int64_t first = side == 0 ? patch.cells.first / 2 - depth : patch.cells.end() / 2;
      if (!edge.ground || (moves_ && system_.area)) {
        edge.ground.emplace();
        for (int k = 0; k < depth; ++k) (*edge.ground)[k] = ground(level - 1, first + k, at);
      }
      for (int k = 0; k < depth; ++k) {
        halving_.split(cell(level - 1, parent, first + k), 0, (*edge.ground)[k], at.scale,
                       cell(level, patch, 2 * (first + k)));
      }
    }
  }
}

void Hierarchy::expect(int level, int more_steps) {
  if (level < std::ssize(levels_)) levels_[level].more_steps = more_steps;
}

void Hierarchy::aim(Tile& tile, int level, Buffers buffers, std::int64_t origin,
                    std::int64_t first) const {
  for (int m = 0; m < variables_; ++m) {
    tile.in[m] = starts_[buffers.in][m] + (origin + first);
    tile.base[m] = starts_[buffers.base][m] + (origin + first);
    tile.out[m] = starts_[buffers.out][m] + (origin + first);
  }
  if (system_.area) tile.areas = tile.in[system_.size()];
  tile.first = wrapped(level, first);
}

/// The flux of the area's own row is what a moving face sweeps.
void Hierarchy::note_crossed(const Tile& tile, int face, double weight, bool first,
                             State& crossed) const {
  const Rows& flux = sweep_.workspace().flux;
  if (first) std::fill_n(crossed.begin(), variables_, 0.0);
  for (int m = 0; m < system_.size(); ++m) crossed[m] += weight * flux[m][face];
  if (!system_.area_at || !moves_) return;
  const Geometry& at = tile.geometry;
  const double y = static_cast<double>(tile.first + face) * tile.spacing;
  const double speed = at.left_speed + (at.right_speed - at.left_speed) * y;
  const double x = at.left + at.length * y + (tile.predict ? 0.5 * tile.dt * speed : 0);
  double area = 0;
  (*system_.area_at)(&x, &area);
  crossed[system_.size()] -= weight * area * speed;
}

/// `part` is all this rank's own, or else all in the margin, where `result` is null. The tiles go
/// from left to right, since each may write beyond its last cell.
void Hierarchy::sweep_part(int level, const Strip& strip, ranks::Range part, Tile& tile,
                           Buffers buffers, SweepResult* result) {
  const std::array<const EndFlux*, 2> ends = tile.ends;
  const std::array faces{strip.cells.first, strip.cells.end()};
  const auto take = [&](ranks::Range cells) {
    aim(tile, level, buffers, strip.origin, cells.first);
    tile.count = static_cast<int>(cells.count);
    tile.ends = {strip.beyond[0] == Strip::end && cells.first == faces[0] ? ends[0] : nullptr,
                 strip.beyond[1] == Strip::end && cells.end() == faces[1] ? ends[1] : nullptr};
    sweep_.one_tile(tile, result);
    for (int side = 0; side < 2; ++side) {
      // The tile that holds the strip's outermost cell.
      const std::int64_t face = faces[side] - cells.first;
      if (strip.crossed[side] == nullptr || face - side < 0 || face - side >= cells.count) continue;
      note_crossed(tile, static_cast<int>(face), tile.predict ? tile.dt : 0.5 * tile.dt,
                   buffers.in == buffers.base, *strip.crossed[side]);
    }
  };
  if (part.count <= sweep_.tile_cells()) {
    take(part);
  } else {
    constexpr std::int64_t outer = std::int64_t{2} * widest_vector;  // Beyond any ghosts.
    const std::int64_t inner = (part.count - 2 * outer) / widest_vector * widest_vector;
    take({part.first, outer});
    aim(tile, level, buffers, strip.origin, part.first + outer);
    tile.ends = {};
    tile.shows_fluxes = false;
    const SweepResult middle = sweep_.run(tile, inner);
    if (result != nullptr) result->merge(middle);
    tile.shows_fluxes = true;
    take(between(part.first + outer + inner, part.end()));
  }
  tile.ends = ends;
}

SweepResult Hierarchy::sweep(int level, Tile stage, Buffers buffers) {
  SweepResult result;
  if (level >= std::ssize(levels_)) return result;
  [[maybe_unused]] const FlushToZero fast_underflow{};
  stage.spacing = mosaic().spacing(level);
  stage.between_ends = periodic_ ? 0 : mosaic().base() << level;
  stage.shows_fluxes = true;
  // A stage also covers the cells that later stages will read.
  const int for_stage = stage.predict || buffers.in != buffers.base ? 0 : stage_reach;
  const int for_steps = levels_[level].more_steps * step_reach(scheme_);
  const ranks::Range mine = own(level);
  for (const Strip& strip : levels_[level].strips) {
    const auto extra = [&](int side) {
      const Strip::Beyond beyond = strip.beyond[side];
      if (beyond == Strip::end) return stage.ends[side] != nullptr ? 0 : -stage_reach;
      return beyond == Strip::unknown ? 0 : for_stage + (beyond == Strip::coarser ? for_steps : 0);
    };
    const ranks::Range all = between(strip.cells.first - extra(0), strip.cells.end() + extra(1));
    const std::array parts{between(all.first, std::min(all.end(), mine.first)), overlap(all, mine),
                           between(std::max(all.first, mine.end()), all.end())};
    for (int k = 0; k < 3; ++k) {
      if (parts[k].count > 0)
        sweep_part(level, strip, parts[k], stage, buffers, k == 1 ? &result : nullptr);
    }
  }
  return result;
}

std::optional<Rows> Hierarchy::peek(int level, Tile stage, int buffer, int side, int count) {
  const std::vector<Patch>& patches = levels_[level].patches;
  const Patch& patch = side == 0 ? patches.front() : patches.back();
  stage.spacing = mosaic().spacing(level);
  stage.between_ends = mosaic().base() << level;
  if (patch.cells.count != stage.between_ends) stage.ends[1 - side] = nullptr;
  aim(stage, level, {buffer, buffer, buffer}, patch.origin, patch.cells.first);
  return sweep_.peek(stage, patch.cells.count, side, count);
}

void Hierarchy::commit(int level, int buffer, double dt, const Pace& pace) {
  if (level >= std::ssize(levels_)) return;
  Level& own = levels_[level];
  own.current = buffer;
  const double rate = std::max(pace.crossing / scheme_.courant, pace.decay);
  own.pace = {std::max(own.pace.rate, rate), std::max(own.pace.used, rate * dt)};
  for (Patch& patch : own.patches) {
    for (Edge& edge : patch.edges) {
      for (int m = 0; m < variables_; ++m) edge.fine[m] += edge.step[m];
    }
  }
}

/// The grid moves at its mean speed over the step, so that the cells' volumes come out right.
void Hierarchy::step(int level, const Geometry& from, const Geometry& to, double dt) {
  if (level >= std::ssize(levels_)) return;
  Tile stage{.geometry = from,
             .dt = dt,
             .reconstruction = scheme_.reconstruction,
             .theta = scheme_.theta,
             .predict = scheme_.stepping == Stepping::hancock,
             .probe = system_.probe.get(),
             .next = to,
             .base_scale = from.scale,
             .right = from.left + from.length};
  if (moves_ && dt > 0) {
    stage.geometry.left_speed = (to.left - from.left) / dt;
    stage.geometry.right_speed = stage.geometry.left_speed + (to.length - from.length) / dt;
  }
  const int first = levels_[level].current;
  int last = (first + 1) % buffers_;
  SweepResult result = sweep(level, stage, {first, first, last});
  if (!stage.predict && dt > 0) {
    const Geometry early = std::exchange(stage.geometry, to);
    stage.geometry.left_speed = early.left_speed;
    stage.geometry.right_speed = early.right_speed;
    stage.right = to.left + to.length;
    stage.keep = 0.5;
    const int between = std::exchange(last, (last + 1) % buffers_);
    result.merge(sweep(level, stage, {first, between, last}));
  }
  if (!result.pace.sound && fault_.empty()) fault_ = result.fault;
  commit(level, dt > 0 ? last : first, dt, result.pace);
}

void Hierarchy::close(int level, const Geometry& at) {
  if (level >= std::ssize(levels_)) return;
  const double per_width = at.scale / (at.length * mosaic().spacing(level - 1));
  for (const Patch& patch : levels_[level].patches) {
    const Patch& parent = levels_[level - 1].patches[patch.parent];
    for (int side = 0; side < 2; ++side) {
      const Edge& edge = patch.edges[side];
      if (!edge.present) continue;
      State gain;
      for (int m = 0; m < variables_; ++m)
        gain[m] = (side == 0 ? -per_width : per_width) * (edge.fine[m] - edge.coarse[m]);
      const std::int64_t i = side == 0 ? patch.cells.first / 2 - 1 : patch.cells.end() / 2;
      const std::int64_t beside = side == 0 ? patch.cells.first : patch.cells.end() - 2;
      if (halving_.correct(cell(level - 1, parent, i), gain, at.scale, cell(level, patch, beside)))
        continue;
      if (overlap({i, 1}, own(level - 1)).count == 0 || !fault_.empty()) continue;
      fault_ = fmt::format("at x = {:.6g}, finer cells take more from a coarse one than it holds",
                           span(level - 1, i, at).centre());
    }
  }
  join_edges(level);
}

LevelPace Hierarchy::pace(int level) const {
  return level < std::ssize(levels_) ? levels_[level].pace : LevelPace{};
}

}  // namespace brink
