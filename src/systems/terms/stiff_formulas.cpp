// The formulas with which a stage takes its stiff sources.
#include <algorithm>
#include <cmath>

#include "systems/terms/stage.hpp"

namespace brink::terms {

/// With z for the Euler step times the stiff rate, a share z^2 of the stiff source is taken at the
/// stage's result, or z^4 at high order, and all of it from z = 1. A resolved source so keeps the
/// scheme's order. A stiff one holds every stage at its equilibrium, so that the scheme is the
/// explicit one for the limit's equations.
Expr TileStage::implicit_share(const Spot& before, const Spot& after) const {
  const Expr rate = response_rate(terms.stiff, terms.names);
  Expr first = terms.at(rate, terms.wetted(before));
  // A source that has saturated has no rate, but may still use a variable up.
  for (int m = 0; m < terms.size(); ++m) {
    const Spot wet = terms.wetted(before);
    const Expr change = terms.at(terms.stiff[m], wet);
    first = max(first, terms.is_amount(m) ? -change / wet.q[m]
                                          : abs(change) / (abs(wet.q[m]) + terms.sizes[m]));
  }
  const Expr later = terms.at(rate, terms.wetted(after));
  const Expr z = min(euler_() * select(is_positive(later - first), later, first), 1.0);
  return pow(z, ground.high_order ? 4.0 : 2.0);
}

/// An implicit step keeps what a source conserves linearly. That fixes the equilibrium if the
/// source is linear in what it changes, or always points one way, as a single reaction does.
bool TileStage::path_matters() const {
  std::vector<std::string> changed;
  for (int m = 0; m < terms.size(); ++m) {
    if (!is_zero(terms.stiff[m])) changed.push_back(terms.names[m]);
  }
  const auto bends = [&](const Exprs& row) {
    return std::ranges::any_of(row, [&](const Expr& one) { return uses_any(one, changed); });
  };
  if (changed.size() < 2 || std::ranges::none_of(jacobian_of(terms.stiff, changed), bends))
    return false;
  const Program program = terms.program(terms.stiff);
  std::array<State, 2> rates{};
  for (int k = 0; k < 2; ++k) {
    State q{};
    for (int m = 0; m < terms.size(); ++m)
      q[m] = terms.sizes[m] * (0.7 + 0.2 * std::sin(1 + 3 * k + 7 * m));
    program(terms.inputs(q, 0.5 * (ground.left + ground.right), 0).data(), rates[k].data());
  }
  for (int i = 0; i < terms.size(); ++i) {
    for (int j = 0; j < i; ++j) {
      const double product = rates[0][i] * rates[1][j];
      if (!(std::abs(product - rates[0][j] * rates[1][i]) <= 1e-9 * std::abs(product))) return true;
    }
  }
  return false;
}

/// Otherwise a state that is far from equilibrium, as a first one may be, is followed there in
/// short steps. It is far if the source acts faster than any wave, and not by round-off alone.
Expr TileStage::layer_rate(const Spot& before, const Expr& crossing) const {
  constexpr double steps_a_size = 100;
  constexpr double rounding = 1e-9;
  const Spot wet = terms.wetted(before);
  Expr rate;
  for (int m = 0; m < terms.size(); ++m)
    rate = max(rate, abs(terms.at(terms.stiff[m], wet)) / (abs(before.q[m]) + terms.sizes[m]));
  return steps_a_size * (rate - 2.0 * crossing -
                         rounding * terms.at(response_rate(terms.stiff, terms.names), wet));
}

/// Newton's method on  Y = explicit + step R(Y),  for the variables that R changes. Where
/// I - step R' has no positive determinant, R makes something grow faster than the step resolves.
void TileStage::compile_implicit() {
  constexpr double last_step = 1e-8;   // The error after it is round-off.
  constexpr double negligible = 1e-7;  // Of a variable's size.
  constexpr double most_lost = 0.9;
  constexpr double least_positive = 1e-100;
  constexpr int most_steps = 100;  // From far away, each only halves a quadratic term's root.
  std::vector<int> changed;
  std::vector<std::string> names;
  Exprs rates;
  for (int m = 0; m < terms.size(); ++m) {
    if (is_zero(terms.stiff[m])) continue;
    changed.push_back(m);
    names.push_back(terms.names[m]);
    rates.push_back(terms.stiff[m]);
  }
  const Exprs y = values_of(implicit_.state);
  const Spot wet = terms.wetted({y, next_x_(), next_time_()});
  Formulas matrix = jacobian_of(rates, names);
  Exprs residual;
  bool linear = true;
  for (std::size_t i = 0; i < rates.size(); ++i) {
    for (std::size_t j = 0; j < rates.size(); ++j) {
      linear = linear && !uses_any(matrix[i][j], names);
      matrix[i][j] = (i == j ? 1.0 : 0.0) - implicit_step_() * terms.at(matrix[i][j], wet);
    }
    const int m = changed[i];
    residual.push_back((explicit_[m]() - y[m]) + implicit_step_() * terms.at(rates[i], wet));
  }
  const Inverse inverse(matrix);
  const Exprs solution = times(inverse.matrix, residual);
  Exprs step(y.size());
  Expr room = 1.0;
  for (std::size_t i = 0; i < changed.size(); ++i) {
    const int m = changed[i];
    step[m] = solution[i];
    if (terms.dry == m) step[m] = max(step[m], -y[m]);
    const Expr size = abs(y[m]) + negligible * (abs(explicit_[m]()) + terms.sizes[m]);
    if (!linear) room = min(room, last_step * size - abs(step[m]));
  }
  // No step leaps over 0, where the root that the flow would reach most often is.
  Expr share = 1.0;
  for (const int m : changed) {
    if (linear) break;
    const Expr most = most_lost * abs(y[m]);
    const Expr leaps = min(-(step[m] * y[m]) - most * abs(y[m]),
                           terms.is_amount(m) ? 1.0 : abs(y[m]) - negligible * terms.sizes[m]);
    share = min(share, select(is_positive(leaps), most / abs(step[m]), 1.0));
  }
  Exprs stepped;
  for (int m = 0; m < terms.size(); ++m) {
    Expr next = y[m] + share * step[m];
    // What must be positive may decay for ever.
    if (terms.is_amount(m) && terms.dry != m && !is_zero(step[m]))
      next = max(next, select(is_positive(next + negligible * last_step * abs(y[m])),
                              least_positive, next));
    stepped.push_back(next);
  }
  implicit_.compile(stepped, is_positive(room) * (2.0 * is_positive(inverse.determinant) - 1.0));
  implicit_.most_steps = most_steps;
}

}  // namespace brink::terms
