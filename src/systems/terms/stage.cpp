// Runs a stage on a tile. Its formulas are in stage_formulas.cpp.
#include "systems/terms/stage.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "systems/terms/kernel.hpp"

namespace brink::terms {
namespace {

/// Of some rates, of which any NaN is passed over. Four running maxima do not wait for each other.
double largest(const double* rates, int count) {
  std::array<double, 4> most{};
  int i = 0;
  for (; i + 4 <= count; i += 4) {
    most = {std::max(most[0], rates[i]), std::max(most[1], rates[i + 1]),
            std::max(most[2], rates[i + 2]), std::max(most[3], rates[i + 3])};
  }
  for (; i < count; ++i) most[0] = std::max(most[0], rates[i]);
  return std::ranges::max(most);
}

}  // namespace

RowEvaluator row_evaluator(Isa isa) {
  return
      [advance = bulk::advance_for<bulk::RowsJob>(isa)](
          const Program& program, const double* const* inputs, double* const* outputs, int count) {
        static const Tile no_tile{};
        static const Workspace no_work{};
        advance({&program, inputs, outputs, count}, no_tile, no_work);
      };
}

TileStage::TileStage(Terms equations, Ground domain, Isa isa)
    : terms(std::move(equations)), ground(std::move(domain)), evaluate_(row_evaluator(isa)) {}

/// A periodic domain's halo lies at its other end. Ghosts lie at the end itself, since a
/// coefficient may have no value beyond it.
void TileStage::locate(const Scratch& scratch, const Tile& tile) const {
  const Geometry at = tile.geometry;
  const int halo = reach(tile.reconstruction);
  const int last = tile.count + halo;
  double* const y = scratch[next_x_];
  const auto first = static_cast<double>(tile.first);
  for (int i = -halo; i <= last; ++i)
    y[i] = tile.faces != nullptr ? tile.faces[i] : (first + i) * tile.spacing;
  const std::array<double*, 3> places{scratch[x[0]], scratch[x[1]], scratch[x[2]]};
  double* const widths = scratch[width];
  double* const speeds = scratch[face_speed];
#pragma omp simd
  for (int i = -halo; i < last; ++i) {
    places[0][i] = at.left + at.length * y[i];
    places[2][i] = at.left + at.length * y[i + 1];
    widths[i] = at.length * (tile.faces != nullptr ? y[i + 1] - y[i] : tile.spacing);
    speeds[i] = at.left_speed + (at.right_speed - at.left_speed) * y[i];
  }
  const std::int64_t cells = std::llround(1 / tile.spacing);
  for (int k = 0; k < 2 * halo && tile.between_ends == 0; ++k) {
    const int i = k < halo ? k - halo : tile.count + k - halo;
    const double turns = tile.first + i < 0 ? 1 : tile.first + i >= cells ? -1 : 0;
    for (const int node : {0, 2}) {
      const int face = i + node / 2;
      const double wrapped =
          tile.faces != nullptr
              ? y[face] + turns
              : (first + face + turns * static_cast<double>(cells)) * tile.spacing;
      places[node][i] = at.left + at.length * wrapped;
    }
  }
  for (int i = -halo; i < last && tile.between_ends != 0; ++i) {
    if (i == 0 && tile.count > 1) i = tile.count - 1;
    for (const int node : {0, 2}) {
      const std::int64_t face = tile.first + i + node / 2;
      if (face <= 0 || face >= cells) places[node][i] = face <= 0 ? at.left : tile.right;
    }
  }
  const bool stays = tile.next.left == at.left && tile.next.length == at.length;
  for (int i = -halo; i < last; ++i) {
    places[1][i] = 0.5 * (places[0][i] + places[2][i]);
    y[i] = stays ? places[1][i] : tile.next.left + tile.next.length * (0.5 * (y[i] + y[i + 1]));
  }
}

void TileStage::fill(const Scratch& scratch, const Tile& tile, TileRow row, double value) {
  const int halo = reach(tile.reconstruction);
  scratch.fill(row, -halo, tile.count + halo + widest_vector, value);
}

Scratch TileStage::open(const Tile& tile) const {
  const Scratch scratch(rows, evaluate_);
  const int halo = reach(tile.reconstruction);
  locate(scratch, tile);
  fill(scratch, tile, theta, tile.reconstruction == Reconstruction::constant ? 0 : tile.theta);
  if (ground.area) scratch.run(area_pass_, -halo, tile.count + halo);
  load(scratch, tile);
  return scratch;
}

TileRows TileStage::fixed_rows() const {
  TileRows all{x[0], x[1], x[2], next_x_, width, face_speed, theta};
  if (ground.area) all.insert(all.end(), areas.begin(), areas.end());
  return all;
}

std::vector<const Pass*> TileStage::passes() const {
  if (stiff_) return {&update_, &implicit_.pass, &test_};
  return {&update_, &test_};
}

void TileStage::load(const Scratch& scratch, const Tile& tile) const {
  const int halo = reach(tile.reconstruction);
  const auto unscale = [&](const double* from, TileRow row, double scale, int margin) {
    double* const to = scratch[row];
    const double factor = 1 / scale;
#pragma omp simd
    for (int i = -margin; i < tile.count + margin; ++i) to[i] = from[i] * factor;
  };
  fill(scratch, tile, time, tile.geometry.time);
  fill(scratch, tile, next_time_, tile.next.time);
  fill(scratch, tile, euler_, tile.dt);
  for (int m = 0; m < terms.size(); ++m) {
    unscale(tile.in[m], mean[m], tile.geometry.scale, halo);
    unscale(tile.base[m], base_[m], tile.base_scale, 1);
  }
  if (ground.area) unscale(tile.areas, mean_area, tile.geometry.scale, halo);
}

void TileStage::flatten(const Scratch& scratch, const Tile& tile, int cell, bool places) const {
  for (const int node : {0, 2}) {
    const std::int64_t face = tile.first + cell + node / 2;
    const bool at_end = tile.between_ends != 0 && (face <= 0 || face >= tile.between_ends);
    if (at_end && area_of(scratch, node, cell) != 0) continue;
    if (!at_end) scratch[areas[node]][cell] = scratch[areas[1]][cell];
    if (places) scratch[x[node]][cell] = scratch[x[1]][cell];
  }
}

void TileStage::step_cells(const Scratch& scratch, int from, int to) const {
  scratch.run(update_, from, to);
  if (stiff_) scratch.iterate(implicit_, from, to);
}

/// The cells' volumes change too little in half a step to matter to it.
void TileStage::predict(const Scratch& scratch, const Tile& tile) const {
  const double half = 0.5 * tile.dt;
  const int last = tile.count + 1;
  fill(scratch, tile, base_share_, 0);
  fill(scratch, tile, step_, half);
  fill(scratch, tile, euler_, half);
  fill(scratch, tile, next_time_, tile.geometry.time + half);
  const double* const centres = scratch[x[1]];
  const double* const speed = scratch[face_speed];
  double* const later = scratch[next_x_];
#pragma omp simd
  for (int i = -1; i < last; ++i) later[i] = centres[i] + 0.5 * half * (speed[i] + speed[i + 1]);
  step_cells(scratch, -1, last);
  scratch.run(test_, -1, last);
}

void TileStage::move_on(const Scratch& scratch, const Tile& midway) const {
  fill(scratch, midway, time, midway.geometry.time);
  fill(scratch, midway, next_time_, midway.next.time);
  fill(scratch, midway, euler_, midway.dt);
  if (!midway.geometry.moving()) return;
  locate(scratch, midway);
  if (!ground.area) return;
  scratch.run(area_pass_, -1, midway.count + 1);
  // An end's face must sweep the area through which its flux passes.
  for (int side = 0; side < 2; ++side) {
    if (midway.ends[side] == nullptr) continue;
    const int face = side * midway.count;
    scratch[areas[0]][face] = scratch[areas[2]][face - 1] = midway.ends[side]->area;
  }
  const double* const speed = scratch[face_speed];
  const double* const widths = scratch[width];
  const std::array<const double*, 2> sides{scratch[areas[0]], scratch[areas[2]]};
  double* const means = scratch[mean_area];
  const double unscale = 1 / midway.geometry.scale;
#pragma omp simd
  for (int i = 0; i < midway.count; ++i) {
    const double swept = (sides[1][i] * speed[i + 1] - sides[0][i] * speed[i]) / widths[i];
    means[i] = midway.areas[i] * unscale + 0.5 * midway.dt * swept;
  }
}

Pace TileStage::close(const Scratch& scratch, const Tile& tile) const {
  step(scratch, tile);
  return finish(scratch, tile);
}

/// A cell's volume takes the same stages as its contents, by what its faces sweep. That keeps a
/// uniform state uniform on a moving grid.
void TileStage::step(const Scratch& scratch, const Tile& tile) const {
  const double scale = tile.geometry.scale;
  // After a prediction the means are not those from which the step starts, but the base is.
  const bool midway = tile.predicts();
  const double kept = midway ? 1 : 1 - tile.keep;
  double* const base_share = scratch[base_share_];
  double* const steps = scratch[step_];
  if (ground.area) {
    const double* const base = tile.base[terms.size()];
    const double* const means = scratch[mean_area];
    const double* const speed = scratch[face_speed];
    const double* const widths = scratch[width];
    const std::array<const double*, 2> sides{scratch[areas[0]], scratch[areas[2]]};
#pragma omp simd
    for (int i = 0; i < tile.count; ++i) {
      const double swept = (sides[1][i] * speed[i + 1] - sides[0][i] * speed[i]) / widths[i];
      const double volume =
          base[i] + tile.keep * ((tile.areas[i] - base[i]) + tile.dt * scale * swept);
      const double inverse = 1 / volume;
      base_share[i] = kept * base[i] * inverse;
      steps[i] = tile.keep * tile.dt * (midway ? scale * means[i] : tile.areas[i]) * inverse;
      tile.out[terms.size()][i] = volume;
    }
  } else {
    scratch.fill(base_share_, 0, tile.count, kept * tile.base_scale / tile.next.scale);
    scratch.fill(step_, 0, tile.count, tile.keep * tile.dt * scale / tile.next.scale);
  }
  double* const late = scratch[late_share_];
  for (int i = 0; i < tile.count && tile.blend_last; ++i) {
    late[i] = std::exchange(base_share[i], 0);
    steps[i] /= 1 - late[i];
  }
  if (path_matters_)
    std::fill_n(scratch[accepted_], tile.count, tile.in[0] == tile.base[0] ? 1 : 0);
  step_cells(scratch, 0, tile.count);
  for (int m = 0; m < terms.size() && tile.blend_last; ++m) {
    double* const state = scratch[implicit_.state[m]];
    const double* const base = scratch[base_[m]];
    for (int i = 0; i < tile.count; ++i) state[i] += late[i] * (base[i] - state[i]);
  }
  scratch.run(test_, 0, tile.count);
}

void TileStage::leave_out(const Scratch& scratch, std::span<const int> entries) const {
  for (const auto& [row, value] : {std::pair{crossing_, 0.0}, {decay_, 0.0}, {sound_, 1.0}}) {
    double* const to = scratch[row];
    for (const int i : entries) to[i] = value;
  }
}

bool TileStage::is_sound(const Scratch& scratch, int from, int to) const {
  return std::count(scratch[sound_] + from, scratch[sound_] + to, 0.0) == 0;
}

/// Moving cells may come to a jump, or pass over a point where the area only touches 0.
void TileStage::check_passage(const Scratch& scratch, const Tile& tile, Pace& pace) const {
  constexpr double pinched_share = 0.05;
  for (int i = 0; i < tile.count && pace.cell < 0; ++i) {
    if (const auto next = std::ranges::upper_bound(ground.jumps_beyond, scratch[x[0]][i]);
        next != ground.jumps_beyond.end() && *next <= scratch[x[2]][i]) {
      pace.cause = "an end has moved the cells onto a jump in the area or a coefficient";
    }
    const std::array<double, 3> a{area_of(scratch, 0, i), area_of(scratch, 1, i),
                                  area_of(scratch, 2, i)};
    const double bend = (a[0] - a[1]) + (a[2] - a[1]);
    const double tilt = a[2] - a[0];
    // The least of the parabola through the three lies inside the cell.
    if (std::min(a[0], a[2]) > 0 && std::abs(tilt) < 2 * bend &&
        a[1] - tilt * tilt / (8 * bend) < pinched_share * std::max(a[0], a[2]))
      pace.cause = "the area is not positive";
    if (pace.cause != nullptr) pace.cell = i;
  }
}

Pace TileStage::finish(const Scratch& scratch, const Tile& tile) const {
  for (int m = 0; m < terms.size(); ++m) {
    const double* const result = scratch[predicted[m]];
    double* const out = tile.out[m];
    const double scale = tile.next.scale;
#pragma omp simd
    for (int i = 0; i < tile.count; ++i) out[i] = result[i] * scale;
  }
  Pace pace;
  const double* const sound = scratch[sound_];
  pace.crossing = largest(scratch[crossing_], tile.count);
  pace.decay = largest(scratch[decay_], tile.count);
  const double* const unsound = std::find(sound, sound + tile.count, 0.0);
  if (unsound != sound + tile.count) pace.cell = static_cast<int>(unsound - sound);
  if (tile.geometry.moving() && pace.cell < 0) check_passage(scratch, tile, pace);
  pace.sound = pace.cell < 0;
  if (pace.sound || pace.cause != nullptr) return pace;
  const int i = pace.cell;
  if (!(std::min(area_of(scratch, 0, i), area_of(scratch, 2, i)) >= 0 &&
        area_of(scratch, 1, i) > 0)) {
    pace.cause = "the area is not positive";
  } else if (stiff_ && scratch[implicit_.outcome][i] != Iteration::converged &&
             std::isfinite(scratch[implicit_step_][i])) {
    pace.cause = "the implicit step of the `stiff` source has no stable solution";
  }
  return pace;
}

}  // namespace brink::terms
