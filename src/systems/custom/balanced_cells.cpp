#include "systems/custom/balanced_cells.hpp"

#include <algorithm>

namespace brink {
namespace {

/// One node's share of rows that hold several.
TileRows part_of(const TileRows& rows, int node, int size) {
  return {rows.begin() + node * size, rows.begin() + (node + 1) * size};
}

/// Two iterations as one.
void set_both(Iteration& iteration, const std::array<Equilibria::Step, 2>& steps,
              const Exprs& between) {
  Exprs next = steps[0].next;
  next.insert(next.end(), between.begin(), between.end());
  next.insert(next.end(), steps[1].next.begin(), steps[1].next.end());
  iteration.compile(next, min(steps[0].verdict, steps[1].verdict));
}

}  // namespace

BalancedCells::BalancedCells(terms::TileStage& stage, const FaceSides& sides,
                             const Equilibria& balance, const Exprs& balanced,
                             const std::vector<terms::Product>& inner, TileRow trusted)
    : stage_(stage), sides_(sides), balance_(balance) {
  const terms::Terms& terms = stage.terms;
  varies_ = std::ranges::any_of(balance.values, [](const Expr& one) { return one.uses("x"); });
  compile_steady();
  compile_faces(trusted);
  compile_jumps(balanced);
  steady_.most_steps = faces_.most_steps = Equilibria::most_steps;
  for (Pass* pass : {&start_, &values_pass_, &targets_pass_, &kept_pass_}) pass->compile();

  const terms::Nodes nodes = steady_nodes();
  correction_ = stage.integral(nodes, balanced, inner);
  for (int m = 0; m < size_; ++m) {
    const Expr flux = stage.ground.area ? terms.flux[m] - terms.pressure[m] : terms.flux[m];
    const Expr change =
        stage.area_at(2) * terms.at(flux, nodes[2]) - stage.area_at(0) * terms.at(flux, nodes[0]);
    correction_[m] =
        ((conserving_ >> m) & 1U) != 0 ? 0.0 : select(kept_(), change - correction_[m], 0.0);
  }
}

terms::Nodes BalancedCells::steady_nodes() const {
  terms::Nodes nodes;
  for (int node = 0; node < 3; ++node)
    nodes[node] = stage_.spot(values_of(part_of(steady_.state, node, size_)), node);
  return nodes;
}

void BalancedCells::compile_steady() {
  const terms::TileStage& s = stage_;
  const terms::Terms& terms = s.terms;
  const Exprs mean = values_of(s.mean);
  const terms::Spot centre = terms.wetted(s.spot(mean, 1));
  const Exprs plain = terms.at(balance_.values, centre);
  for (int node = 0; node < 3; ++node) start_.set(part_of(steady_.state, node, size_), mean);
  start_.set(branch_, terms.at(balance_.inverse.determinant, centre));
  Expr outcome = varies_ ? Iteration::going : Iteration::converged;
  if (const auto h = terms.dry; h && varies_) {
    // A film that could not cover its cell at rest is far from any steady state.
    terms::Spot still = centre;
    for (int m = 0; m < size_; ++m) still.q[m] = terms.is_momentum(m) ? 0.0 : still.q[m];
    const Expr fall = abs(terms.at(balance_.gradient[*h], still)) * (s.x[2]() - s.x[0]());
    outcome = select(is_positive(mean[*h] - 0.5 * fall), outcome, Iteration::failed);
  }
  start_.set(steady_.outcome, outcome);

  const terms::Nodes nodes = steady_nodes();
  Exprs values = plain;
  if (s.ground.high_order) {
    const Equilibria::Step step = balance_.towards_mean(nodes, s.weights(), mean, branch_());
    steady_.compile(step.next, step.verdict);
    for (int m = 0; m < size_; ++m)
      values[m] = select(is_positive(steady_.outcome()),
                         terms.at(balance_.values[m], terms.wetted(nodes[1])), plain[m]);
  } else {
    set_both(steady_,
             {balance_.towards(nodes[0], plain, branch_()),
              balance_.towards(nodes[2], plain, branch_())},
             mean);
  }
  values_pass_.set(values_, values);
  end_values_ = terms.program(balance_.values);
}

/// WENO's faces stand wherever their E is as near the cell's as the neighbours' suggest. That is
/// everywhere in resolved flow, but for flow that is nearer to steady than WENO's own error.
void BalancedCells::compile_faces(TileRow trusted) {
  constexpr double own_share = 2;
  constexpr double other_share = 0.1;
  const terms::TileStage& s = stage_;
  const terms::Terms& terms = s.terms;
  const terms::Nodes steady = steady_nodes();
  const std::array<terms::Spot, 2> plain{s.spot(values_of(s.low), 0), s.spot(values_of(s.high), 2)};
  const Exprs scales = terms.at(balance_.scales, steady[1]);
  Exprs changes;
  Expr unsteady;
  for (int m = 0; m < size_; ++m) {
    const TileRow value = values_[m];
    changes.push_back(max(abs(value(1) - value()), abs(value() - value(-1))));
    unsteady = max(unsteady, changes[m] / scales[m]);
  }
  Expr margin = s.ground.high_order ? trusted() : 0.0;
  for (int k = 0; k < 2 * size_ && s.ground.high_order; ++k) {
    const int m = k / 2;
    const Expr allowed = own_share * changes[m] + other_share * unsteady * scales[m];
    margin = min(margin, allowed - abs(terms.at(balance_.values[m], plain[k % 2]) - values_[m]()));
  }
  const Expr high = is_positive(margin);

  const std::array<Exprs, 2> lines = limited_lines(s, values_);
  std::array<Equilibria::Step, 2> steps;
  Expr kept = min(steady_.outcome(), faces_.outcome());
  for (int side = 0; side < 2; ++side) {
    const TileRows targets = part_of(targets_, side, size_);
    const TileRows state = part_of(faces_.state, side, size_);
    targets_pass_.set(targets, lines[side]);
    for (int m = 0; m < size_; ++m)
      targets_pass_.set(state[m], select(high, plain[side].q[m], steady[2 * side].q[m]));
    const terms::Spot face = s.spot(values_of(state), 2 * side);
    steps[side] = balance_.towards(face, values_of(targets), branch_());
    kept = min(kept, terms.margin(face));
    // No face may hold more than the cell can give.
    for (int m = 0; m < size_; ++m) {
      if (terms.is_amount(m)) kept = min(kept, 2.0 * s.mean[m]() - face.q[m]);
    }
  }
  targets_pass_.set(faces_.outcome,
                    select(is_positive(steady_.outcome()), high, Iteration::failed));
  set_both(faces_, steps, {});
  kept_pass_.set(kept_, is_positive(kept));
}

void BalancedCells::flatten_jumps(const Scratch& scratch, const Tile& tile) const {
  const terms::TileStage& s = stage_;
  const auto dry = s.terms.dry;
  double* const marked = scratch[marks_];
  std::fill_n(marked - 2, tile.count + 5, 0.0);
  if (s.ground.jumps.empty() && !(dry && varies_ && !tile.geometry.moving())) return;
  const int margin = reach(tile.reconstruction) - 1;
  const auto is_dry = [&](int i) {
    const bool inside =
        tile.between_ends == 0 || (tile.first + i >= 0 && tile.first + i < tile.between_ends);
    return dry && inside && scratch[s.mean[*dry]][i] <= s.terms.dry_depth;
  };
  for (int i = -margin; i < tile.count + margin; ++i) {
    const bool jumps = s.ground.jumps_in(scratch[s.x[0]][i], scratch[s.x[2]][i]);
    if (!jumps && !is_dry(i - 1) && !is_dry(i) && !is_dry(i + 1)) continue;
    s.flatten(scratch, tile, i, true);
    for (const int face : {i, i + 1}) marked[face] = std::max(marked[face], jumps ? jump : shore);
  }
  if (tile.ends[0] != nullptr) marked[0] = 0;
  if (tile.ends[1] != nullptr) marked[tile.count] = 0;
}

void BalancedCells::reconstruct(const Scratch& scratch, const Tile& tile) const {
  extend_lines(stage_, scratch, tile, find_values(scratch, tile), end_values_);
  find_faces(scratch, tile);
}

const TileRows& BalancedCells::find_values(const Scratch& scratch, const Tile& tile) const {
  const int last = tile.count + 1;
  // By the midpoint rule, a cell's E needs no steady state.
  const int more = stage_.ground.high_order ? 1 : 0;
  scratch.run(start_, -2, last + 1);
  scratch.iterate(steady_, -1 - more, last + more);
  scratch.run(values_pass_, -2, last + 1);
  return values_;
}

void BalancedCells::find_faces(const Scratch& scratch, const Tile& tile) const {
  const int last = tile.count + 1;
  scratch.run(targets_pass_, -1, last);
  scratch.iterate(faces_, -1, last);
  scratch.run(kept_pass_, -1, last);
  const double* const kept = scratch[kept_];
  for (int k = 0; k < 2 * size_; ++k) {
    const double* const found = scratch[faces_.state[k]];
    double* const face = scratch[k < size_ ? stage_.low[k] : stage_.high[k - size_]];
#pragma omp simd
    for (int i = -1; i < last; ++i) {
      const double balanced = found[i];
      const double plain = face[i];
      face[i] = kept[i] != 0 ? balanced : plain;
    }
  }
}

}  // namespace brink
