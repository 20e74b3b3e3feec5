#include "systems/custom/equilibria.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "base/round_off.hpp"
#include "formula/structure.hpp"

namespace brink {
namespace {

/// The inputs of a program, as they are asked for.
struct Unknowns {
  std::vector<std::string> names;

  Expr one() { return Expr::variable(names.emplace_back(fmt::format("input:{}", names.size()))); }
  Exprs several(int count) {
    Exprs all(count);
    for (Expr& each : all) each = one();
    return all;
  }
  [[nodiscard]] Program program(Equilibria::Step step) const {
    step.next.push_back(step.verdict);
    return {step.next, names};
  }
};

using NewtonInputs = std::array<double, 4 * max_fields + 8>;

/// The first `count` inputs are the unknowns.
bool converges(const Program& step, int count, NewtonInputs& inputs) {
  NewtonInputs next;
  for (int k = 0; k < Equilibria::most_steps; ++k) {
    step(inputs.data(), next.data());
    std::copy_n(next.begin(), count, inputs.begin());
    if (next[count] != Iteration::going) return next[count] > 0;
  }
  return false;
}

/// Division bounds the speed of Newton's method, whose slopes need not be exact to the last bit.
Formulas with_few_divisions(Formulas matrix) {
  for (Exprs& row : matrix) std::ranges::transform(row, row.begin(), by_reciprocals);
  return matrix;
}

}  // namespace

Equilibria::Equilibria(terms::Terms equations, terms::Ground ground, Exprs balance)
    : terms(std::move(equations)),
      values(std::move(balance)),
      jacobian(jacobian_of(values, terms.names)),
      inverse(with_few_divisions(jacobian)),
      scales(values.size()),
      ground_(std::move(ground)),
      area_({ground_.area ? ground_.area->formula : 1.0}, {"x"}) {
  const int n = terms.size();
  Exprs fall;
  for (int i = 0; i < n; ++i) {
    fall.push_back(-derivative(values[i], "x"));
    for (int j = 0; j < n; ++j) scales[i] = scales[i] + abs(jacobian[i][j]) * terms.sizes[j];
  }
  gradient = times(inverse.matrix, fall);
  const terms::Spot own = terms.wetted(terms.own());
  Exprs outputs = values;
  outputs.push_back(inverse.determinant);
  value_ = terms.program(terms.at(outputs, own));
  scales_ = terms.program(terms.at(scales, own));
  gradient_ = terms.program(gradient);

  Unknowns in;
  const terms::Spot from{in.several(n), in.one(), in.one()};
  const Exprs target = in.several(n);
  lift_ = in.program(towards(from, target, in.one()));
  if (!ground_.high_order) return;
  in = {};
  terms::Nodes nodes{{{in.several(n), {}, {}}, {in.several(n), {}, {}}, {in.several(n), {}, {}}}};
  const Exprs mean = in.several(n);
  std::array<Expr, 3> weights;
  for (int k = 0; k < 3; ++k) {
    nodes[k].x = in.one();
    weights[k] = in.one();
  }
  nodes[0].t = nodes[1].t = nodes[2].t = in.one();
  mean_ = in.program(towards_mean(nodes, weights, mean, in.one()));
}

Equilibria::Step Equilibria::finish(const std::vector<terms::Spot>& from, const Formulas& steps,
                                    const Expr& branch) const {
  constexpr double last_step = 1e-8;  // The error after it is round-off.
  Expr share = 1.0;
  Expr alive = 1.0;
  Expr room = 1.0;
  for (std::size_t k = 0; k < from.size(); ++k) {
    share = min(share, terms.safe_share(from[k].q, steps[k]));
    alive = min(alive, terms.at(inverse.determinant, from[k]) * branch);
    if (terms.dry) alive = min(alive, from[k].q[*terms.dry] - terms.dry_depth);
    for (int m = 0; m < terms.size(); ++m) {
      const Expr size = abs(from[k].q[m]) + (terms.is_amount(m) ? 0 : terms.sizes[m]);
      room = min(room, last_step * size - abs(steps[k][m]));
    }
  }
  alive = min(alive, room + std::numeric_limits<double>::max());
  Step step{.next = {},
            .verdict = select(is_positive(alive), is_positive(room), Iteration::failed)};
  for (std::size_t k = 0; k < from.size(); ++k) {
    for (int m = 0; m < terms.size(); ++m) step.next.push_back(from[k].q[m] + share * steps[k][m]);
  }
  return step;
}

Equilibria::Step Equilibria::towards(const terms::Spot& from, const Exprs& target,
                                     const Expr& branch) const {
  Exprs lack = terms.at(values, from);
  Formulas response;
  for (int m = 0; m < terms.size(); ++m) {
    lack[m] = target[m] - lack[m];
    response.push_back(terms.at(inverse.matrix[m], from));
  }
  return finish({from}, {times(response, lack)}, branch);
}

/// With K for the inverse of N, each state moves by K (E - E_k), and the mean fixes E.
Equilibria::Step Equilibria::towards_mean(const terms::Nodes& from,
                                          const std::array<Expr, 3>& weights, const Exprs& mean,
                                          const Expr& branch) const {
  const int n = terms.size();
  const Exprs middle = terms.at(values, from[1]);
  std::array<Formulas, 3> response;
  Formulas steps;
  Formulas total(n, Exprs(n));
  Exprs lack(n);
  for (int k = 0; k < 3; ++k) {
    Exprs gap = terms.at(values, from[k]);
    for (int m = 0; m < n; ++m) {
      gap[m] = k == 1 ? 0.0 : middle[m] - gap[m];
      response[k].push_back(terms.at(inverse.matrix[m], from[k]));
    }
    steps.push_back(times(response[k], gap));
    for (int m = 0; m < n; ++m) {
      lack[m] = lack[m] + weights[k] * ((mean[m] - from[k].q[m]) - steps[k][m]);
      for (int j = 0; j < n; ++j) total[m][j] = total[m][j] + weights[k] * response[k][m][j];
    }
  }
  const Exprs rise = times(Inverse(total).matrix, lack);
  for (int k = 0; k < 3; ++k) {
    const Exprs more = times(response[k], rise);
    for (int m = 0; m < n; ++m) steps[k][m] = steps[k][m] + more[m];
  }
  return finish({from.begin(), from.end()}, steps, branch);
}

terms::Inputs Equilibria::value(const State& q, double x, double t) const {
  terms::Inputs out{};
  value_(terms.inputs(q, x, t).data(), out.data());
  return out;
}

std::optional<State> Equilibria::lift(const State& q, const terms::Inputs& target, double x,
                                      double t) const {
  const int n = terms.size();
  NewtonInputs in{};
  std::ranges::copy(terms.inputs(q, x, t), in.begin());
  std::copy_n(target.begin(), n + 1, &in[n + 2]);
  if (!converges(lift_, n, in)) return std::nullopt;
  State result{};
  std::copy_n(in.begin(), n, result.begin());
  return result;
}

Equilibria::Rule Equilibria::rule(const Span& cell) const {
  Rule rule{{cell.left, cell.centre(), cell.right}, {0, 1, 0}};
  if (!ground_.high_order || ground_.jumps_in(cell.left, cell.right)) return rule;
  for (int k = 0; k < 3; ++k) area_(&rule.x[k], &rule.weights[k]);
  rule.weights[1] *= 4;
  const double sum = (rule.weights[0] + rule.weights[2]) + rule.weights[1];
  for (double& weight : rule.weights) weight /= sum;
  return rule;
}

std::optional<State> Equilibria::centre(const State& mean, const Span& cell) const {
  const Rule nodes = rule(cell);
  if (nodes.weights[1] == 1) return mean;
  const int n = terms.size();
  NewtonInputs in{};
  auto* next = in.begin();
  for (int k = 0; k < 4; ++k) next = std::copy_n(mean.begin(), n, next);
  for (int k = 0; k < 3; ++k)
    next = std::ranges::copy(std::array{nodes.x[k], nodes.weights[k]}, next).out;
  next[0] = cell.time;
  next[1] = value(mean, nodes.x[1], cell.time)[n];
  if (!converges(mean_, 3 * n, in)) return std::nullopt;
  State result{};
  std::copy_n(&in[n], n, result.begin());
  return result;
}

std::optional<State> Equilibria::average(const Profile& conserved, const Span& cell) const {
  constexpr double rough_share = 1e-3;
  const int n = terms.size();
  const auto state = [&](double x) {
    State q{};
    const double blur = round_off(ground_.left, ground_.right);
    conserved(x == cell.left ? x + blur : x == cell.right ? x - blur : x, q);
    return q;
  };
  const Rule nodes = rule(cell);
  const State middle = state(nodes.x[1]);
  for (const double step : {-1, 0, 1}) {
    const double x = nodes.x[1] + step * (cell.right - cell.left);
    if (terms.dry && x > ground_.left && x < ground_.right &&
        state(x)[*terms.dry] <= terms.dry_depth)
      return middle;
  }
  const auto balance = [&](double x, State& out) {
    std::copy_n(value(state(x), x, cell.time).begin(), n, out.begin());
  };
  State error = cell_average(balance, n, cell.left, cell.right);
  State mean = middle;
  for (int k = 0; k < 3; ++k) {
    if (nodes.weights[k] == 0) continue;
    const State q = state(nodes.x[k]);
    const terms::Inputs here = value(q, nodes.x[k], cell.time);
    for (int m = 0; m < n; ++m) {
      mean[m] += nodes.weights[k] * (q[m] - middle[m]);
      error[m] -= nodes.weights[k] * here[m];
    }
  }
  State sizes{};
  scales_(terms.inputs(middle, nodes.x[1], cell.time).data(), sizes.data());
  for (int m = 0; m < n; ++m) {
    if (!(std::abs(error[m]) <= rough_share * sizes[m])) return std::nullopt;
  }
  return mean;
}

State Equilibria::level(std::span<State> cells, std::span<const Span> spans, double x) const {
  const int n = terms.size();
  const double t = spans[0].time;
  const auto first = centre(cells[0], spans[0]);
  if (!first) return {};
  const terms::Inputs target = value(*first, spans[0].centre(), t);
  const auto end = lift(*first, target, x, t);
  if (!end) return {};
  std::vector<State> levelled(cells.begin(), cells.end());
  for (std::size_t j = 0; j < cells.size(); ++j) {
    const Rule nodes = rule(spans[j]);
    for (int k = 0; k < 3; ++k) {
      if (nodes.weights[k] == 0) continue;
      const auto steady = lift(cells[j], target, nodes.x[k], t);
      if (!steady) return {};
      for (int m = 0; m < n; ++m) levelled[j][m] += nodes.weights[k] * ((*end)[m] - (*steady)[m]);
    }
    for (int m = 0; m < n; ++m) {
      if (terms.is_amount(m) && !(levelled[j][m] > 0)) return {};
    }
  }
  State slope{};
  gradient_(terms.inputs(*end, x, t).data(), slope.data());
  if (!std::ranges::all_of(slope, [](double one) { return std::isfinite(one); })) return {};
  std::ranges::copy(levelled, cells.begin());
  return slope;
}

bool Equilibria::uniform(const State& mean, const Span& cell) const {
  // Dry ground may have no E, so the test is on a film.
  State q = mean;
  if (terms.dry) q[*terms.dry] = std::max(q[*terms.dry], terms.dry_depth);
  const terms::Inputs middle = value(q, cell.centre(), cell.time);
  return std::ranges::all_of(std::array{cell.left, cell.right}, [&](double x) {
    const terms::Inputs there = value(q, x, cell.time);
    return std::equal(middle.begin(), middle.begin() + terms.size(), there.begin(),
                      [](double a, double b) { return !(a < b || b < a); });
  });
}

}  // namespace brink
