// The formulas of ports at ends: the characteristic equation of the wave that leaves.
#include <limits>

#include "network/calm/port_compiler.hpp"
#include "network/limits.hpp"

namespace brink::calm {
namespace {

Expr product(const Exprs& a, const Exprs& b) { return a[0] * b[0] + a[1] * b[1]; }

}  // namespace

/// As PortView::slopes(), from the two nearest cells.
Ports::Compiler::Slopes Ports::Compiler::slopes(Exprs first, Exprs second) {
  static constexpr NearCells in_first{{{1}}};
  static constexpr NearCells in_second{{{0}, {1}}};
  const Expr onward =
      points_.each([](const Site& site) { return site.port->low.target(in_second, 1)[0]; });
  const Expr steepness = points_.per_length(
      [](const Port& port) { return port.outward * port.low.gradient({}, in_first, 1)[0]; });
  if (!has_datum_) {
    first = points_.to_end(first);
    second = points_.to_end(second);
  }
  Slopes result;
  Exprs target(pair);
  for (int m = 0; m < pair; ++m) {
    result.gradient[m] = steepness * (first[m] - (has_datum_ ? stored_ : v_)[m]);
    target[m] = onward * (second[m] - first[m]) + first[m];
  }
  if (has_datum_) {
    result.gradient = points_.end_gradient(v_, result.gradient);
    target = points_.to_end(target);
  }
  for (int m = 0; m < pair; ++m) result.pull[m] = target[m] - v_[m];
  return result;
}

/// As PortView::at_rest().
Ports::Compiler::Slopes Ports::Compiler::at_rest() {
  if (!has_datum_) return {};
  const auto level = [&](int j) { return Exprs{stored_[0] + (datum_ - datum_of(j)), 0.0}; };
  const Slopes all = slopes(level(0), level(1));
  return {{all.gradient[0], 0.0}, {all.pull[0], 0.0}};
}

/// As System::end_sources().
Ports::Compiler::Sources Ports::Compiler::sources(const Expr& rest) {
  Sources sum;
  if (points_.programs.sources != nullptr) {
    const Exprs own = points_.at(Points::of<&All::sources>, at_port, v_, {rest});
    sum = {pair_of(own, 0), own[pair]};
  }
  if (points_.programs.forces == nullptr) return sum;
  Exprs state = stored_;
  if (has_datum_) state.push_back(datum_);
  const Exprs added = points_.at(Points::of<&All::forces>, at_port, state);
  const Exprs forces = points_.end_gradient(v_, pair_of(added, 0));
  for (int m = 0; m < pair; ++m) sum.leaving[m] = sum.leaving[m] + forces[m];
  sum.stiffness = added[state.size()];
  sum.flare = added[state.size() + 1];
  sum.decay = max(sum.decay, sum.stiffness);
  return sum;
}

/// As PortView::find_waves(): the fastest wave at the end, in the nearest cell, or between them.
Expr Ports::Compiler::fastest_nearby() {
  const Exprs nearest = points_.to_end(cells_[0]);
  Expr sides = max(fastest_(), points_.waves(nearest, 0).fastest());
  if (!points_.lead.system.probe) return sides;
  const auto excess = [&](int m) {
    return abs(v_[m] - nearest[m]) -
           points_.each([m](const Site& site) { return site.port->system.probe->least_jump[m]; });
  };
  Expr fastest = sides;
  for (const double share : {0.25, 0.75}) {
    Exprs between(pair);
    for (int m = 0; m < pair; ++m) between[m] = nearest[m] + share * (v_[m] - nearest[m]);
    fastest = max(fastest, points_.waves(between).fastest());
  }
  return select(is_positive(max(excess(0), excess(1))), fastest, sides);
}

/// As PortView::characteristics().
void Ports::Compiler::compile_end() {
  Slopes slope = slopes(cells_[0], cells_[1]);
  const Slopes rest = at_rest();
  for (int m = 0; m < pair; ++m) {
    slope.gradient[m] = (slope.gradient[m] - rest.gradient[m]) + steady_gradient_[m];
    slope.pull[m] = slope.pull[m] - rest.pull[m];
  }
  const Exprs left{TileRow{direction + 1}(), -TileRow{direction}()};
  const Sources source = sources(rest.gradient[0]);
  const Expr fastest = fastest_nearby();
  const Expr dt = ports_.euler_step_();
  const Expr end_weight =
      points_.per_length([](const Port& port) { return port.low.end_weight(); });
  const Expr forcing = min(8 * points_.lead.scheme.forcing * fastest * per_width_,
                           max(most_decay / dt - leaving_() * end_weight, 0.0));
  const Expr rate =
      (product(left, source.leaving) - outward_ * leaving_() * product(left, slope.gradient) +
       forcing * product(left, slope.pull)) /
      max(1.0, 2.0 * source.decay * dt);

  // The shortest change, in units of the sizes, that the equation allows.
  const Exprs own_sizes = points_.scales(v_);
  const Exprs weighted{left[0] * own_sizes[0], left[1] * own_sizes[1]};
  const Expr share = ports_.stage_step_() * rate / product(weighted, weighted);
  Pass& pass = ports_.aim_;
  for (int m = 0; m < pair; ++m) pass.set({start + m}, share * weighted[m] * own_sizes[m]);
  pass.set(expected_, v_);
  pass.set(pair_at(sizes), own_sizes);
  pass.set({crossing}, fastest * per_width_);
  pass.set({margin}, min(levelled_, std::numeric_limits<double>::max() - abs(share)));
}

/// As PortView::calm().
void Ports::Compiler::compile_judge() {
  const Sources source = sources(0.0);
  Expr room = min(most_source_change * per_width_ - source.flare,
                  most_source_change * per_width_ * fastest_() - source.stiffness);
  const auto span = [&](int j) {
    return points_.each([j](const Site& site) {
      const auto& w = site.port->widths.cells;
      return 2 * w[0] / (w[j] + w[j + 1]);
    });
  };
  const auto changes = [&](const Exprs& values) {
    return Exprs{2.0 * (values[0] - values[1]), span(0) * (values[1] - values[2]),
                 span(1) * (values[2] - values[3])};
  };
  const auto largest = [](const Exprs& of) { return max(abs(of[0]), max(abs(of[1]), abs(of[2]))); };
  const Exprs own_sizes = points_.at(Points::of<&All::magnitudes>, at_port, cells_[0]);
  for (int m = 0; m < pair; ++m) {
    Exprs change = changes({stored_[m], cells_[0][m], cells_[1][m], cells_[2][m]});
    room = min(room, steepest_share * own_sizes[m] - largest(change));
    if (m == 0 && has_datum_) {
      const Exprs of_datum = changes({datum_, datum_of(0), datum_of(1), datum_of(2)});
      room = min(room, steepest_share * own_sizes[0] - largest(of_datum));
      for (int j = 0; j < 3; ++j) change[j] = change[j] + of_datum[j];
    }
    const Expr bend = max(abs(change[0] - change[1]), abs(change[1] - change[2]));
    room = min(room, sharpest_bend * largest(change) + unnoticed_share * own_sizes[m] - bend);
  }
  ports_.judge_.set({margin}, min(room, levelled_));
}

}  // namespace brink::calm
