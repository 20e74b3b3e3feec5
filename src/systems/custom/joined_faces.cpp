#include "systems/custom/joined_faces.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "cells/flush_to_zero.hpp"

namespace brink {

JoinedFaces::JoinedFaces(std::shared_ptr<const JoinedPasses> compiled,
                         std::span<const Member> members)
    : shared_(std::move(compiled)),
      count_(std::accumulate(members.begin(), members.end(), -2,
                             [](int sum, const Member& one) { return sum + one.whole.count + 2; })),
      store_(static_cast<int>(compiled_.kept.size()), count_),
      homes_(compiled_.rows.count()),
      sound_(members.size()) {
  for (int k = 0; k < std::ssize(compiled_.kept); ++k)
    homes_[compiled_.kept[k].number] = store_.row(k);
  const Scratch scratch = open();
  for (const TileRow row : compiled_.least_jumps) std::fill_n(scratch[row], count_ + 1, HUGE_VAL);
  int first = 0;
  for (const auto& [whole, kind, first_site] : members) {
    const int count = whole.count;
    compiled_.of_cells.write(scratch, first_site, count + 2, first - 1);
    compiled_.of_ends.write(scratch, 2 * kind, 2, static_cast<int>(edges_.size()));
    for (const auto& [row, values] : compiled_.geometry)
      std::copy_n(&values[first_site], count + 2, scratch[row] + first - 1);
    for (int m = 0; m < compiled_.size && whole.probe != nullptr; ++m)
      std::fill_n(scratch[compiled_.least_jumps[m]] + first, count + 1, whole.probe->least_jump[m]);
    const auto width = [&, &whole = whole](int i) {
      return whole.geometry.length *
             (whole.faces != nullptr ? whole.faces[i + 1] - whole.faces[i] : whole.spacing);
    };
    const int end = first + count;
    edges_.push_back({first, first - 1, first, width(-1) / width(0)});
    edges_.push_back({end - 1, end, end, width(count) / width(count - 1)});
    ghosts_.insert(ghosts_.end(), {first - 1, end});
    firsts_.push_back(first);
    first = end + 2;
  }
}

Scratch JoinedFaces::open() const {
  return {compiled_.rows, stage_.evaluator(), homes_, &compiled_.passes};
}

/// All the runs as one tile, which has no ends.
Tile JoinedFaces::joined(const Scratch& scratch, const Tile& first) const {
  Tile all = first;
  for (int m = 0; m < compiled_.stored; ++m) {
    all.in[m] = scratch[compiled_.in[m]];
    all.base[m] = first.in[0] == first.base[0] ? all.in[m] : scratch[compiled_.base[m]];
    all.out[m] = scratch[compiled_.out[m]];
  }
  if (all.areas != nullptr) all.areas = all.in[compiled_.size];
  all.count = count_;
  all.ends = {};
  return all;
}

void JoinedFaces::gather(const Tile& all, Tiles tiles) const {
  for (std::size_t k = 0; k < tiles.size(); ++k) {
    const Tile& tile = *tiles[k];
    for (int m = 0; m < compiled_.stored; ++m) {
      const auto copy = [&](const double* from, double* to) {
        std::copy_n(from, tile.count, to);
        to[-1] = m < compiled_.size ? tile.ends[0]->state[m] : from[0];
        to[tile.count] = m < compiled_.size ? tile.ends[1]->state[m] : from[tile.count - 1];
      };
      copy(tile.in[m], all.in[m] + firsts_[k]);
      if (all.base[m] != all.in[m]) copy(tile.base[m], all.base[m] + firsts_[k]);
    }
  }
}

/// As extend_lines(). Each ghost's entry is the value for its end's state.
void JoinedFaces::extend(const Scratch& scratch, const TileRows& rows) const {
  for (const TileRow row : rows) {
    double* const values = scratch[row];
    for (const Edge& edge : edges_)
      values[edge.ghost] += edge.beyond * (values[edge.ghost] - values[edge.cell]);
  }
}

void JoinedFaces::reconstruct(const Scratch& scratch, const Tile& all) const {
  scratch.run(lead_.to_lines_, -1, count_ + 1);
  extend(scratch, lead_.lines_);
  scratch.run(lead_.states_, -1, count_ + 1);
  if (const auto& balanced = lead_.balanced_) {
    extend(scratch, balanced->find_values(scratch, all));
    balanced->find_faces(scratch, all);
  }
}

void JoinedFaces::meet_at_faces(const Scratch& scratch, const Tile& all, Tiles tiles) const {
  const int faces = count_ + 1;
  double excess = 0;
  for (int m = 0; m < compiled_.size; ++m) {
    double* const left = scratch[lead_.sides_.q[0][m]];
    double* const right = scratch[lead_.sides_.q[1][m]];
    std::copy_n(scratch[stage_.high[m]] - 1, faces, left);
    std::copy_n(scratch[stage_.low[m]], faces, right);
    for (std::size_t k = 0; k < edges_.size(); k += 2) {
      left[edges_[k].face] = right[edges_[k].face];
      right[edges_[k + 1].face] = left[edges_[k + 1].face];
    }
    const double* const least = scratch[compiled_.least_jumps[m]];
#pragma omp simd reduction(+ : excess)
    for (int i = 0; i < faces; ++i) excess += std::abs(right[i] - left[i]) > least[i] ? 1.0 : 0.0;
  }
  std::fill_n(scratch[lead_.probed_[0]], faces, HUGE_VAL);
  std::fill_n(scratch[lead_.probed_[1]], faces, -HUGE_VAL);
  for (std::size_t k = 0; k < tiles.size() && excess > 0; ++k) {
    Tile own = *tiles[k];
    own.geometry.time = all.geometry.time;
    lead_.probe_faces(scratch, own, firsts_[k]);
  }
}

void JoinedFaces::impose_ends(const Scratch& scratch, Tiles tiles) const {
  const auto end = [&](std::size_t k) -> const EndFlux& { return *tiles[k / 2]->ends[k % 2]; };
  for (int m = 0; m < compiled_.size; ++m) {
    const double* const left = scratch[lead_.sides_.q[0][m]];
    double* const faces = scratch[compiled_.faces[m]];
    double* const states = scratch[compiled_.states[m]];
    for (std::size_t k = 0; k < edges_.size(); ++k) {
      faces[k] = left[edges_[k].face];
      states[k] = end(k).state[m];
    }
  }
  scratch.run(compiled_.at_ends, 0, static_cast<int>(edges_.size()));
  for (int m = 0; m < compiled_.size; ++m) {
    const double* const forces = scratch[compiled_.forces[m]];
    const std::array received{scratch[stage_.gained[m]], scratch[stage_.lost[m]]};
    for (std::size_t k = 0; k < edges_.size(); ++k)
      received[k % 2][edges_[k].face] = end(k).area * (end(k).flux[m] + forces[k]);
  }
}

Pace JoinedFaces::finish(const Scratch& scratch, const Tile& all, Tiles tiles) const {
  meet_at_faces(scratch, all, tiles);
  scratch.run(lead_.fluxes_, 0, count_ + 1);
  impose_ends(scratch, tiles);
  stage_.step(scratch, all);
  stage_.leave_out(scratch, ghosts_);
  return stage_.finish(scratch, all);
}

void JoinedFaces::peek(Tiles tiles) {
  [[maybe_unused]] const FlushToZero fast_underflow{};
  const Scratch scratch = open();
  const Tile all = joined(scratch, *tiles.front());
  gather(all, tiles);
  stage_.load(scratch, all);
  reconstruct(scratch, all);
  const bool sound = finish(scratch, all, tiles).sound;
  for (std::size_t k = 0; k < tiles.size(); ++k)
    sound_[k] = sound || stage_.is_sound(scratch, firsts_[k], firsts_[k] + tiles[k]->count);
  out_ = all.out;
}

std::optional<Rows> JoinedFaces::peeked(std::size_t run) const {
  if (!sound_[run]) return std::nullopt;
  return shifted(out_, compiled_.stored, firsts_[run]);
}

Pace JoinedFaces::advance(Tiles tiles) {
  [[maybe_unused]] const FlushToZero fast_underflow{};
  const Scratch scratch = open();
  Tile all = joined(scratch, *tiles.front());
  if (all.predicts()) {
    stage_.load(scratch, all);
    lead_.predict(scratch, all);
    all = all.midway();
    stage_.move_on(scratch, all);
  } else {
    gather(all, tiles);
    stage_.load(scratch, all);
    reconstruct(scratch, all);
  }
  const Pace pace = finish(scratch, all, tiles);
  for (std::size_t k = 0; k < tiles.size(); ++k) {
    for (int m = 0; m < compiled_.stored; ++m)
      std::copy_n(all.out[m] + firsts_[k], tiles[k]->count, tiles[k]->out[m]);
  }
  return pace;
}

}  // namespace brink
