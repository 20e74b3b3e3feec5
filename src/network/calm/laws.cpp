#include "network/calm/laws.hpp"

#include <algorithm>
#include <cmath>

#include "dae/equations.hpp"

namespace brink::calm {
namespace {

/// From so near a root, Newton's method takes three or four. One that needs more needs damping too.
constexpr int most_steps = 8;

}  // namespace

void Laws::begin(int k, const double* z) {
  const Lane own = table_.lane(k);
  for (int j = 0; j < unknowns_; ++j) own[j] = z[j];
  for (const Lane& port : ports(k)) {
    for (int m = 0; m < pair; ++m) port[Ports::value + m] = *z++;
  }
}

void Laws::read(int k, int s, Vector& z) const {
  const Lane own = table_.lane(k);
  for (int j = 0; j < unknowns_; ++j) z[j] = own[value_row(s) + j];
}

/// What the stage gives if no unknown has a rate.
void Laws::blend(int s) {
  const Stage& rule = step_.tableau.stages[s];
  for (int j = 0; j < unknowns_; ++j) {
    const double* const first = table_[{j}];
    const double* const remembered = table_[{value_row(step_.tableau.remembered) + j}];
    const double* const last = table_[earlier_[j]];
    double* const anchor = table_[anchor_[j]];
    for (int k = 0; k < count(); ++k) {
      const double base =
          rule.recall == 0 ? first[k] : first[k] + rule.recall * (remembered[k] - first[k]);
      anchor[k] = rule.keep == 1 ? last[k] : base + rule.keep * (last[k] - base);
    }
  }
}

/// A pair of rows from each port.
void Laws::gather(int row, const TileRows& to) const {
  for (int j = 0; j < pair * ports_; ++j) {
    double* const values = table_[to[j]];
    const Lane* port = &lanes_[j / pair];
    for (int k = 0; k < count(); ++k, port += ports_) values[k] = (*port)[row + j % pair];
  }
}

void Laws::pose(int s, const std::vector<char>& active) {
  table_.point(earlier_, value_row(s));
  table_.point(z_, value_row(s + 1));
  table_.fill(time_, step_.cell_time(s + 1));
  if (differential_) {
    const Stage& rule = step_.tableau.stages[s];
    table_.fill(earlier_time_, step_.cell_time(s));
    table_.fill(stage_step_, rule.keep * rule.euler * step_.dt);
  }
  if (differential_ || ports_ == 1 || unknowns_ > pair * ports_) blend(s);
  gather(Ports::start, z_);
  gather(Ports::direction, directions_);
  gather(Ports::sizes, scales_);
  for (int j = ports_ == 1 ? 0 : pair * ports_; j < unknowns_; ++j) {
    const double* const anchor = table_[anchor_[j]];
    double* const z = table_[z_[j]];
    double* const scale = table_[scales_[j]];
    for (int k = 0; k < count(); ++k) {
      if (j < pair * ports_) {
        z[k] += anchor[k];
      } else {
        z[k] = anchor[k];
        // Nothing is known of a state's size but its value; from 0, any size serves.
        scale[k] = z[k] != 0 ? std::abs(z[k]) : 1;
      }
    }
  }
  for (int k = 0; k < count(); ++k)
    outcomes_[k] = active[k] != 0 ? Iteration::going : Iteration::failed;
  taken_ = 0;
  evaluate();
}

/// A stage's change may be below round-off and still add up, so the first step is always taken. A
/// step that does not help needs damping, or it may lead to another root.
void Laws::evaluate() {
  table_.run(newton_);
  const double* const merit = table_[merit_];
  const double* const room = table_[room_];
  const double* const gain = table_[gain_];
  going_ = 0;
  for (int k = 0; k < count(); ++k) {
    if (outcomes_[k] != Iteration::going) continue;
    const bool finite = std::isfinite(merit[k] + room[k]);
    const bool helped = taken_ == 0 || gain[k] > 0 || merit[k] <= solve_stagnation;
    const bool met = merit[k] <= (stalled_[k] != 0 ? solve_stagnation : solve_round_off);
    if (finite && taken_ > 0 && met) {
      outcomes_[k] = Iteration::converged;
    } else if (!finite || !helped || taken_ == most_steps) {
      outcomes_[k] = Iteration::failed;
    } else {
      stalled_[k] = room[k] >= 0 ? 1 : 0;
      ++going_;
    }
  }
}

void Laws::evaluate_after_step() {
  ++taken_;
  table_.exchange(misses_, old_misses_);
  evaluate();
}

void Laws::step() {
  if (decided()) return;
  for (int j = 0; j < unknowns_; ++j) {
    double* const z = table_[z_[j]];
    const double* const step = table_[steps_[j]];
    for (int k = 0; k < count(); ++k) z[k] -= outcomes_[k] == Iteration::going ? step[k] : 0;
  }
  evaluate_after_step();
}

void Laws::read_unknowns(double* x) const {
  for (const TileRow row : z_) {
    const double* const z = table_[row];
    for (int k = 0; k < count(); ++k) *x++ = outcomes_[k] == Iteration::going ? z[k] : 0;
  }
}

void Laws::read_residuals(double* f) const {
  std::fill_n(f, size(), 0.0);
  const double* const merit = table_[merit_];
  for (int k = 0; k < count(); ++k)
    f[k] = outcomes_[k] == Iteration::going ? std::min(merit[k], 1.0) : 0;
}

void Laws::read_steps(double* y) const {
  for (const TileRow row : steps_) {
    const double* const step = table_[row];
    for (int k = 0; k < count(); ++k) *y++ = outcomes_[k] == Iteration::going ? step[k] : 0;
  }
}

void Laws::move_to(const double* x) {
  if (decided()) return;
  for (const TileRow row : z_) {
    double* const z = table_[row];
    for (int k = 0; k < count(); ++k, ++x) z[k] = outcomes_[k] == Iteration::going ? *x : z[k];
  }
  evaluate_after_step();
}

void Laws::hand_out() {
  for (int j = 0; j < pair * ports_; ++j) {
    const double* const values = table_[z_[j]];
    const Lane* port = &lanes_[j / pair];
    for (int k = 0; k < count(); ++k, port += ports_) (*port)[Ports::value + j % pair] = values[k];
  }
}

const double* Laws::decay() {
  if (!differential_) return nullptr;
  gather(Ports::direction, directions_);
  table_.run(response_);
  return table_[decay_];
}

}  // namespace brink::calm
