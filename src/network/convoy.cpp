#include "network/convoy.hpp"

#include <algorithm>
#include <numeric>

namespace brink {

std::vector<Convoy> Convoy::form(std::vector<Reach*>& reaches) {
  struct Like {
    std::vector<Reach*> reaches;
    std::vector<Joinable::Run> runs;
  };
  std::map<Shape::Key, std::size_t> shapes;
  std::map<const Joinable*, std::optional<std::size_t>> known;
  std::vector<Like> groups;
  std::erase_if(reaches, [&](Reach* reach) {
    const auto* const held = reach->sweep_->kernel().target<JoinableKernel>();
    if (held == nullptr || reach->moves() || reach->grid().cells() > reach->sweep_->tile_cells())
      return false;
    Joinable::Run run{held->own.get(), reach->open_tile(0, 0, 0)};
    run.whole.count = static_cast<int>(reach->grid().cells());
    const auto [group, is_new] = known.try_emplace(run.kernel);
    if (const auto key = is_new ? run.kernel->shape(run.whole) : Shape::Key(); !key.empty())
      group->second = shapes.try_emplace(key, shapes.size()).first->second;
    const std::optional<std::size_t> number = group->second;
    if (!number) return false;
    groups.resize(shapes.size());
    groups[*number].reaches.push_back(reach);
    groups[*number].runs.push_back(run);
    return true;
  });

  std::vector<Convoy> convoys;
  for (const Like& like : groups) {
    std::span<Reach* const> left = like.reaches;
    for (auto& kernel : like.runs.front().kernel->join(like.runs)) {
      const std::size_t count = kernel->runs();
      convoys.push_back({std::move(kernel), left.first(count)});
      left = left.subspan(count);
    }
  }
  return convoys;
}

Convoy::Convoy(std::unique_ptr<JointKernel> kernel, std::span<Reach* const> reaches)
    : kernel_(std::move(kernel)),
      reaches_(reaches.begin(), reaches.end()),
      count_(std::accumulate(reaches.begin(), reaches.end(), 0,
                             [](int sum, const Reach* one) {
                               return sum + static_cast<int>(one->grid().cells()) + 2;
                             })),
      cells_(reaches.front()->scheme_.buffers * rows_, count_),
      ends_(1 + 2 * size_ * step_.tableau.size(), 2 * std::ssize(reaches)) {
  for (int k = 0; k < reaches.front()->scheme_.buffers; ++k)
    buffers_.push_back(cells_.rows(k * rows_, rows_));
  int first = 1;
  for (Reach* reach : reaches_) {
    const auto count = static_cast<int>(reach->grid().cells());
    for (int m = 0; m < rows_; ++m) std::copy_n(reach->cells()[m], count, buffers_[0][m] + first);
    for (std::size_t k = 0; k < buffers_.size(); ++k)
      reach->buffers_[k] = shifted(buffers_[k], rows_, first);
    reach->store_.reset();
    for (int side = 0; side < 2; ++side) {
      edges_.push_back({reach->owned_[side], first + side * (count - 1), reach->position(side),
                        reach->geometry().left, reach->geometry().length});
    }
    first += count + 2;
  }
}

/// With `early`, the buffer has been stepped ahead of the nodes. It is then shown only to the ends
/// that need it, and where it is sound. The others see the accepted cells.
void Convoy::observe(int s, int buffer, bool early) const {
  Geometry geometry{.time = step_.cell_time(s)};
  Rows nearest{};
  for (std::size_t k = 0; k < edges_.size(); ++k) {
    const Edge& edge = edges_[k];
    const bool sees = !early || (edge.terminus->finite() && kernel_->is_sound(k / 2));
    const Rows& cells = buffers_[sees ? buffer : turns_.current];
    for (int m = 0; m < rows_; ++m) nearest[m] = cells[m] + edge.cell;
    geometry.left = edge.left;
    geometry.length = edge.length;
    edge.terminus->observe(s, geometry, edge.x, nearest);
  }
}

void Convoy::begin() {
  if (std::exchange(has_results_, false)) {
    for (Reach* reach : reaches_) reach->swept_ = {};
  }
  pace_ = {};
  turns_.begin();
  observe(0, turns_.current);
}

void Convoy::survey() {
  has_results_ = true;
  SweepResult all;
  for (Reach* reach : reaches_) {
    reach->survey();
    all.merge(reach->swept());
  }
  pace_ = all.pace;
}

EndRows Convoy::ends(int s) const {
  return {ends_.rows(1 + 2 * s * size_, size_), ends_.rows(1 + (2 * s + 1) * size_, size_),
          ends_.row(0)};
}

void Convoy::read_ends(int s) {
  const EndRows to = ends(s);
  for (std::size_t k = 0; k < edges_.size(); ++k) {
    const EndFlux end = edges_[k].terminus->flux(s);
    ends_.row(0)[k] = end.area;
    for (int m = 0; m < size_; ++m) {
      to.flux[m][k] = end.flux[m];
      to.state[m][k] = end.state[m];
    }
  }
}

Tile Convoy::tile(int s) const {
  const Stage& rule = step_.tableau.stages[s];
  const Rows& in = buffers_[turns_.input];
  return {.in = in,
          .base = buffers_[turns_.current],
          .out = buffers_[turns_.result],
          .count = count_,
          .geometry = {.time = step_.cell_time(s)},
          .dt = rule.euler * step_.dt,
          .keep = rule.keep,
          .reconstruction = reconstruction_,
          .next = {.time = step_.cell_time(s + 1)},
          .blend_last = s + 1 == step_.tableau.remembered,
          .areas = rows_ > size_ ? in[size_] : nullptr};
}

void Convoy::sweep(const Tile& stage, int s) {
  step_.lap(&Costs::ends);
  const Pace pace = kernel_->advance(stage, ends(s), sweep_.workspace());
  pace_.crossing = std::max(pace_.crossing, pace.crossing);
  pace_.decay = std::max(pace_.decay, pace.decay);
  if (!pace.sound) blame(stage, pace);
  step_.lap(&Costs::cells);
}

/// Has the reach of the first unsound cell say what is wrong with it.
void Convoy::blame(const Tile& stage, Pace pace) {
  has_results_ = true;
  pace_.sound = false;
  const std::size_t edge =
      std::ranges::lower_bound(edges_, pace.cell, {}, &Edge::cell) - edges_.begin();
  Reach& reach = *reaches_[edge / 2];
  const int first = edges_[edge / 2 * 2].cell;
  Tile own = reach.open_tile(0, 0, turns_.result);
  own.count = static_cast<int>(reach.grid().cells());
  own.geometry.time = stage.geometry.time;
  pace.cell -= first;
  reach.swept_.merge({pace, reach.diagnose(own, sweep_.workspace(), pace)});
}

/// As Reach::look_ahead(). All the cells are stepped early, which finds their faces too.
void Convoy::open_pass(bool /*posts*/) {
  turns_.turn(0, step_.tableau);
  read_ends(0);
  step_.lap(&Costs::ends);
  static_cast<void>(kernel_->advance(tile(0), ends(0), sweep_.workspace()));
  step_.lap(&Costs::cells);
  observe(1, turns_.result, true);
}

/// Only MUSCL-Hancock takes a kernel that can be joined in one pass.
void Convoy::finish_pass() {
  read_ends(1);
  for (int row = 1; row <= 2 * size_; ++row) {
    double* const first = ends_.row(row);
    double* const later = ends_.row(row + 2 * size_);
    for (std::size_t k = 0; k < edges_.size(); ++k)
      first[k] = later[k] = 0.5 * (first[k] + later[k]);
  }
  Tile stage = tile(0);
  stage.predict = true;
  sweep(stage, 0);
  observe(1, turns_.result);
  observe(2, turns_.result);
}

void Convoy::take_stage(int s) {
  turns_.turn(s, step_.tableau);
  read_ends(s);
  Tile stage = tile(s);
  if (const double share = step_.tableau.stages[s].recall; share != 0) {
    stage.base = buffers_[turns_.remembered];
    for (int m = 0; m < rows_; ++m) {
      const double* const first = buffers_[turns_.current][m];
      double* const base = stage.base[m];
      for (int j = 0; j < count_; ++j) base[j] = first[j] + share * (base[j] - first[j]);
    }
  }
  sweep(stage, s);
  observe(s + 1, turns_.result);
}

void Convoy::accept() {
  turns_.current = turns_.result;
  for (Reach* reach : reaches_) {
    reach->turns_.current = turns_.current;
    reach->stages_[0].time = step_.until.value;
  }
  for (std::size_t k = 0; k < edges_.size(); ++k) {
    for (int m = 0; m < size_; ++m) {
      const auto flux = [&](int s) {
        return ends_.row(0)[k] * ends_.row(1 + 2 * s * size_ + m)[k];
      };
      Compensated& sum = reaches_[k / 2]->crossed[k % 2][m];
      sum = sum.plus(crossed_in_step(step_.tableau, step_.dt, flux));
    }
  }
}

}  // namespace brink
