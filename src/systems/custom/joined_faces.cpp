#include "systems/custom/joined_faces.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "cells/flush_to_zero.hpp"

namespace brink {

JoinedFaces::JoinedFaces(std::shared_ptr<const JoinedPasses> compiled,
                         std::span<const Member> members)
    : shared_(std::move(compiled)),
      count_(std::accumulate(members.begin(), members.end(), 0,
                             [](int sum, const Member& one) { return sum + one.whole.count + 2; })),
      store_(static_cast<int>(compiled_.kept.size()), count_) {
  for (int k = 0; k < std::ssize(compiled_.kept); ++k)
    layout_.homes[compiled_.kept[k].number] = store_.row(k);
  const Scratch scratch = open();
  for (const TileRow row : compiled_.least_jumps) std::fill_n(scratch[row], count_, HUGE_VAL);
  int first = 1;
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
    runs_.push_back({first, count, whole.probe});
    first = end + 2;
  }
}

Scratch JoinedFaces::open() const { return {compiled_.rows, stage_.evaluator(), &layout_}; }

/// As extend_lines(). Each ghost's entry is the value for its end's state.
void JoinedFaces::extend(const Scratch& scratch, const TileRows& rows) const {
  for (const TileRow row : rows) {
    double* const values = scratch[row];
    for (const Edge& edge : edges_)
      values[edge.ghost] += edge.beyond * (values[edge.ghost] - values[edge.cell]);
  }
}

void JoinedFaces::reconstruct(const Scratch& scratch, const Tile& all) const {
  scratch.run(lead_.to_lines_, 0, count_);
  extend(scratch, lead_.lines_);
  scratch.run(lead_.states_, 0, count_);
  if (const auto& balanced = lead_.balanced_) {
    extend(scratch, balanced->find_values(scratch, all));
    balanced->find_faces(scratch, all);
  }
}

void JoinedFaces::meet_at_faces(const Scratch& scratch, const Tile& all) const {
  const int faces = count_;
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
  scratch.fill(lead_.probed_[0], 0, faces, HUGE_VAL);
  scratch.fill(lead_.probed_[1], 0, faces, -HUGE_VAL);
  if (excess == 0) return;
  Tile own = all;
  for (const Run& run : runs_) {
    own.count = run.count;
    own.probe = run.probe;
    lead_.probe_faces(scratch, own, run.first);
  }
}

void JoinedFaces::impose_ends(const Scratch& scratch, const EndRows& ends) const {
  const auto count = static_cast<int>(edges_.size());
  for (int m = 0; m < compiled_.size; ++m) {
    const double* const left = scratch[lead_.sides_.q[0][m]];
    double* const faces = scratch[compiled_.faces[m]];
    for (int k = 0; k < count; ++k) faces[k] = left[edges_[k].face];
    std::copy_n(ends.state[m], count, scratch[compiled_.states[m]]);
  }
  scratch.run(compiled_.at_ends, 0, count);
  for (int m = 0; m < compiled_.size; ++m) {
    const double* const forces = scratch[compiled_.forces[m]];
    const std::array received{scratch[stage_.gained[m]], scratch[stage_.lost[m]]};
    for (int k = 0; k < count; ++k)
      received[k % 2][edges_[k].face] = ends.area[k] * (ends.flux[m][k] + forces[k]);
  }
}

/// The workspace gets the faces of the first run that is unsound.
Pace JoinedFaces::finish(const Scratch& scratch, const Tile& all, const EndRows& ends,
                         const Workspace& work) {
  meet_at_faces(scratch, all);
  scratch.run(lead_.fluxes_, 0, count_);
  impose_ends(scratch, ends);
  stage_.step(scratch, all);
  stage_.leave_out(scratch, ghosts_);
  const Pace pace = stage_.finish(scratch, all);
  for (Run& run : runs_) {
    run.sound = pace.sound || stage_.is_sound(scratch, run.first, run.first + run.count);
    if (!run.sound && run.first <= pace.cell) lead_.show_faces(scratch, run.first, run.count, work);
  }
  return pace;
}

Pace JoinedFaces::advance(const Tile& all, const EndRows& ends, const Workspace& work) {
  [[maybe_unused]] const FlushToZero fast_underflow{};
  const Scratch scratch = open();
  if (all.predicts()) {
    stage_.load(scratch, all);
    lead_.predict(scratch, all);
    const Tile midway = all.midway();
    stage_.move_on(scratch, midway);
    return finish(scratch, midway, ends, work);
  }
  for (int m = 0; m < compiled_.size; ++m) {
    for (std::size_t k = 0; k < edges_.size(); ++k) all.in[m][edges_[k].ghost] = ends.state[m][k];
  }
  for (std::size_t k = 0; k < edges_.size() && all.areas != nullptr; ++k)
    all.in[compiled_.size][edges_[k].ghost] = all.areas[edges_[k].cell];
  stage_.load(scratch, all);
  reconstruct(scratch, all);
  return finish(scratch, all, ends, work);
}

}  // namespace brink
