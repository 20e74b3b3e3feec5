// The formulas with which a stage steps its cells.
#include <algorithm>
#include <limits>
#include <tuple>

#include "formula/structure.hpp"
#include "systems/terms/stage.hpp"

namespace brink::terms {

std::array<Expr, 3> TileStage::weights() const {
  if (!ground.high_order) return {0.0, 1.0, 0.0};
  const Expr inverse = 1.0 / ((area_at(0) + area_at(2)) + 4.0 * area_at(1));
  return {area_at(0) * inverse, 4.0 * area_at(1) * inverse, area_at(2) * inverse};
}

Expr TileStage::mean_of(const Nodes& nodes, const Expr& formula) const {
  Expr centre = terms.at(formula, terms.wetted(nodes[1]));
  if (!ground.high_order || formula.constant()) return centre;
  const auto excess = [&](int node) {
    // Just inside, so that a jump on a face belongs to neither cell.
    constexpr double inset = 1e-6;
    Spot face = terms.wetted(nodes[node]);
    if (switches_on(formula, {"x"})) face.x = face.x + inset * (nodes[1].x - face.x);
    const Expr term = weights()[node] * (terms.at(formula, face) - centre);
    // A source need have no value on an axis.
    return ground.area ? select(is_positive(area_at(node)), term, 0.0) : term;
  };
  return centre + (excess(0) + excess(2));
}

/// A product is integrated along the parabola through its argument's three values.
Exprs TileStage::integral(const Nodes& nodes, const Exprs& source,
                          const std::vector<Product>& products) const {
  const Expr volume = width() * (ground.area ? mean_area() : 1.0);
  Exprs total;
  for (const Expr& formula : source) total.push_back(volume * mean_of(nodes, formula));
  for (const auto& [row, factor, argument] : products) {
    std::array<Expr, 3> b;
    std::array<Expr, 3> w;
    for (int node = 0; node < 3; ++node) {
      b[node] = area_at(node) * terms.at(factor, terms.wetted(nodes[node]));
      w[node] = terms.at(argument, nodes[node]);
    }
    Expr sum = b[1] * (w[2] - w[0]);
    if (ground.high_order) {
      const Expr before = w[1] - w[0];
      const Expr after = w[2] - w[1];
      sum =
          sum + ((b[0] - b[1]) * (3.0 * before - after) + (b[2] - b[1]) * (3.0 * after - before)) *
                    (1.0 / 6);
    }
    total[row] = total[row] + sum;
  }
  return total;
}

/// The centre's state is the one that gives the rule of weights() the cell's mean.
Nodes TileStage::cell_nodes() const {
  Nodes nodes{spot(values_of(low), 0), spot(values_of(mean), 1), spot(values_of(high), 2)};
  if (!ground.high_order) return nodes;
  const auto weight = weights();
  Spot centre = nodes[1];
  for (int m = 0; m < terms.size(); ++m) {
    centre.q[m] =
        mean[m]() +
        (weight[0] * (mean[m]() - low[m]()) + weight[2] * (mean[m]() - high[m]())) / weight[1];
  }
  const Expr physical = is_positive(terms.margin(centre));
  for (int m = 0; m < terms.size(); ++m) nodes[1].q[m] = select(physical, centre.q[m], mean[m]());
  return nodes;
}

/// A sink takes no more than there is, and the other sources act only for as long. What it leaves
/// of a layer that it has all but emptied keeps its speed, which would be a ratio of two errors.
Exprs TileStage::within_supply(const Exprs& transported, Exprs sourced) const {
  if (!terms.dry || (is_zero(terms.source[*terms.dry]) && is_zero(terms.stiff[*terms.dry])))
    return sourced;
  const int h = *terms.dry;
  const Expr supply = max(transported[h], 0.0);
  const Expr demand = transported[h] - sourced[h];
  const Expr met = select(is_positive(demand - supply), supply / demand, 1.0);
  const Expr depth = max(sourced[h], min(transported[h], 0.0));
  const Expr emptied = is_positive(0.5 * supply - depth);
  for (int m = 0; m < terms.size(); ++m) {
    if (terms.is_momentum(m)) {
      sourced[m] = select(emptied, transported[m] * (depth / supply), sourced[m]);
    } else {
      sourced[m] = m == h ? depth : transported[m] + met * (sourced[m] - transported[m]);
    }
  }
  return sourced;
}

/// The reciprocal of the longest step that the sources allow.
Expr TileStage::source_pace(const Spot& before, const Spot& after, const Expr& crossing) const {
  const Spot wet = terms.wetted(before);
  Expr rate = terms.at(explicit_rate(terms.source, terms.names), wet);
  if (path_matters_) rate = max(rate, accepted_() * layer_rate(before, crossing));
  if (!terms.dry &&
      std::ranges::any_of(terms.source, [](const Expr& one) { return one.uses("t"); })) {
    // One that sets in late in a step may wake a state whose waves allowed any step.
    for (const Expr& speed : terms.at(terms.speeds, after)) {
      const Expr pace = abs(speed - face_speed()) / width();
      rate = select(is_positive(pace - 2.0 * crossing), max(rate, pace), rate);
    }
  }
  if (!terms.dry) return rate;
  // What a sink takes along is bounded by within_supply(), however thin the layer.
  const int h = *terms.dry;
  const Expr sink = max(-terms.at(terms.source[h], wet), 0.0) / wet.q[h];
  rate = select(is_positive(before.q[h] - terms.dry_depth), rate - 2.0 * sink, 0.0);
  if (!terms.source[h].uses("t") && !terms.stiff[h].uses("t")) return rate;
  // Dry ground has no waves to set the step, which must not stride over a storm.
  Spot typical = before;
  for (int m = 0; m < terms.size(); ++m)
    typical.q[m] = terms.is_momentum(m) ? 0.0 : m == h ? Expr(terms.sizes[h]) : before.q[m];
  const Expr pace = abs(terms.at(terms.speeds[1], typical)) / width();
  return select(is_positive(pace - rate), pace, rate);
}

Spot TileStage::later_spot(const Exprs& state, int node) const {
  const Expr speed = node == 1 ? 0.5 * (face_speed() + face_speed(1)) : face_speed(node / 2);
  return {state, x[node]() + euler_() * speed, next_time_()};
}

/// A face's `lost` is that of the cell on its left.
void TileStage::set_own_fluxes(Pass& pass, const Exprs& flux, const Exprs& pressure) const {
  for (const auto& [row, face, area] :
       {std::tuple{&gained, spot(values_of(low), 0), area_at(0)},
        std::tuple{&lost, spot(values_of(high, -1), 2, -1), area_at(2, -1)}}) {
    for (int m = 0; m < terms.size(); ++m) {
      pass.set((*row)[m], area * (terms.at(flux[m] - pressure[m], terms.wetted(face)) -
                                  face_speed() * face.q[m]));
    }
  }
  pass.compile();
}

void TileStage::compile(const std::vector<Product>& inner, const Exprs& extra) {
  const int n = terms.size();
  for (int node = 0; node < 3 && ground.area; ++node)
    area_pass_.set(areas[node], substitute(ground.area->formula, {{"x", x[node]()}}));
  stiff_ = !std::ranges::all_of(terms.stiff, is_zero);

  const Nodes nodes = cell_nodes();
  const Expr per_volume = 1.0 / (width() * (ground.area ? mean_area() : 1.0));
  const Expr swept = area_at(2) * face_speed(1) - area_at(0) * face_speed();
  const Exprs products = integral(nodes, Exprs(n), inner);
  Exprs transported(n);
  Exprs next(n);
  for (int m = 0; m < n; ++m) {
    const Expr net = (gained[m]() - lost[m](1)) + (products[m] + extra[m]) - mean[m]() * swept;
    transported[m] =
        mean[m]() + (base_share_() * (base_[m]() - mean[m]()) + step_() * (net * per_volume));
    next[m] = transported[m] + step_() * mean_of(nodes, terms.source[m]);
  }
  const auto drained = [&](const Exprs& q) { return terms.settled(within_supply(transported, q)); };
  const Spot before = spot(values_of(mean), 1);
  if (stiff_) {
    const Expr share = implicit_share(before, {drained(next), next_x_(), next_time_()});
    for (int m = 0; m < n; ++m) {
      if (is_zero(terms.stiff[m])) continue;
      next[m] = next[m] + select(is_positive(1.0 - share),
                                 step_() * (1.0 - share) * mean_of(nodes, terms.stiff[m]), 0.0);
    }
    update_.set(implicit_step_, step_() * share);
    update_.set(explicit_, drained(next));
    update_.set(implicit_.outcome, Iteration::going);
    compile_implicit();
  }
  update_.set(implicit_.state, drained(next));

  const Expr flow = ground.area ? 0.5 * (area_at(0) + area_at(2)) : 1.0;
  const Expr crossing = max(fastest(), fastest(1)) * flow * per_volume;
  update_.set(crossing_, crossing);
  path_matters_ = path_matters();
  update_.set(decay_, source_pace(before, {next, next_x_(), next_time_()}, crossing));

  const Spot result{terms.settled(values_of(implicit_.state)), next_x_(), next_time_()};
  Expr size;
  for (const TileRow row : implicit_.state) size = size + abs(row());
  Expr margin = min(terms.margin(result), std::numeric_limits<double>::max() - size);
  if (stiff_) margin = min(margin, implicit_.outcome());
  if (ground.area)
    margin = min(margin,
                 min(min(area_at(0), area_at(2)) + std::numeric_limits<double>::min(), area_at(1)));
  test_.set(predicted, result.q);
  test_.set(sound_, is_positive(margin));
  for (Pass* pass : {&area_pass_, &update_, &test_}) pass->compile();
}

}  // namespace brink::terms
