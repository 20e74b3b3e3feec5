#include "systems/terms/terms.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "formula/structure.hpp"

namespace brink::terms {
namespace {

std::vector<std::string> gradient_names(const BalanceLaw& law) {
  std::vector<std::string> names(law.gradients.size());
  for (std::size_t k = 0; k < names.size(); ++k) names[k] = BalanceLaw::gradient_name(k);
  return names;
}

}  // namespace

Terms::Terms(const BalanceLaw& law)
    : names(law.conserved),
      flux(law.flux),
      pressure(names.size()),
      source(law.source),
      stiff(law.stiff),
      speeds(law.speeds),
      dry(law.dry) {
  source.resize(names.size());
  stiff.resize(names.size());
  const std::vector<std::string> gradients = gradient_names(law);
  for (int m = 0; m < size(); ++m) {
    if (uses_any(stiff[m], gradients))
      throw InputError(law.where("stiff"), "`stiff` cannot hold dx()");
    for (std::size_t k = 0; k < gradients.size(); ++k) {
      const Expr factor = derivative(source[m], gradients[k]);
      if (uses_any(factor, gradients) || switches_on(source[m], gradients)) {
        throw InputError(law.where(fmt::format("source {}", m)),
                         "a source must be linear in its dx() terms");
      }
      if (factor.constant()) {
        pressure[m] = pressure[m] - factor * law.gradients[k];
      } else {
        products.push_back({m, factor, law.gradients[k]});
      }
    }
    source[m] = substitute(source[m], gradients, Exprs(gradients.size()));
    flux[m] = flux[m] + pressure[m];
  }
  for (int m = 0; dry && m < size(); ++m) {
    if (m != *dry && flux[*dry].uses(names[m])) momenta |= 1U << m;
  }
}

Formulas Terms::wave_matrix() const {
  Formulas matrix = jacobian_of(flux, names);
  for (const auto& [row, factor, argument] : products) {
    for (int j = 0; j < size(); ++j)
      matrix[row][j] = matrix[row][j] - factor * derivative(argument, names[j]);
  }
  return matrix;
}

Exprs Terms::coefficients() const {
  Exprs formulas = flux;
  for (const Product& one : products) formulas.insert(formulas.end(), {one.factor, one.argument});
  Exprs all;
  for (const Expr& formula : formulas)
    std::ranges::copy(coefficients_of(formula), std::back_inserter(all));
  return all;
}

Expr Terms::at(const Expr& formula, const Spot& spot) const { return at(Exprs{formula}, spot)[0]; }

Exprs Terms::at(const Exprs& formulas, const Spot& spot) const {
  std::map<std::string, Expr> values{{"x", spot.x}, {"t", spot.t}};
  for (int m = 0; m < size(); ++m) values[names[m]] = spot.q[m];
  return substitute(formulas, values);
}

Spot Terms::wetted(Spot spot) const {
  if (dry) spot.q[*dry] = max(spot.q[*dry], dry_depth);
  return spot;
}

Exprs Terms::settled(Exprs q) const {
  for (int m = 0; dry && m < size(); ++m) {
    if (is_momentum(m)) q[m] = select(is_positive(q[*dry] - dry_depth), q[m], 0.0);
  }
  return q;
}

Expr Terms::margin(const Spot& spot) const {
  Exprs margins = at(positive, wetted(spot));
  for (int m = 0; m < size(); ++m) {
    if (is_amount(m))
      margins.push_back(spot.q[m] + (dry == m ? std::numeric_limits<double>::min() : 0));
  }
  Expr least = margins.empty() ? 1.0 : margins[0];
  for (std::size_t k = 1; k < margins.size(); ++k) least = min(least, margins[k]);
  return least;
}

Expr Terms::safe_share(const Exprs& q, const Exprs& step) const {
  constexpr double most_lost = 0.9;
  Expr share = 1.0;
  for (int m = 0; m < size(); ++m) {
    if (!is_amount(m) || is_zero(step[m])) continue;
    const Expr room = most_lost * q[m];
    share = min(share, select(is_positive(-step[m] - room), room / -step[m], 1.0));
  }
  return share;
}

Program Terms::program(const Exprs& formulas) const {
  std::vector<std::string> all = names;
  all.insert(all.end(), {"x", "t"});
  return {formulas, all};
}

Inputs Terms::inputs(const State& q, double x, double t) const {
  Inputs all{};
  std::ranges::copy(q, all.begin());
  all[size()] = x;
  all[size() + 1] = t;
  return all;
}

Exprs parse_list(const std::vector<Text>& texts, const char* key, std::size_t count,
                 const Scope& scope) {
  if (texts.size() != count) {
    throw InputError(texts.empty() ? Location{} : texts[0].where,
                     fmt::format("`{}` needs {} formulas, not {}", key, count, texts.size()));
  }
  Exprs formulas;
  for (const Text& text : texts) formulas.push_back(parse_formula(text, scope));
  return formulas;
}

void read_sources(const SystemSpec& spec, std::size_t count, Scope scope, BalanceLaw& law) {
  scope.functions["dx"] = [&law](const Expr& argument) {
    if (uses_any(argument, gradient_names(law))) throw InputError("dx() cannot contain dx()");
    return law.dx(argument);
  };
  if (!spec.source.empty()) law.source = parse_list(spec.source, "source", count, scope);
  for (std::size_t m = 0; m < spec.source.size(); ++m)
    law.places[fmt::format("source {}", m)] = spec.source[m].where;
  scope.functions["dx"] = [](const Expr&) -> Expr {
    throw InputError("`stiff` cannot hold dx()\n  hint: move that term to `source`");
  };
  if (!spec.stiff.empty()) law.stiff = parse_list(spec.stiff, "stiff", count, scope);
}

Expr response_rate(const Exprs& rates, const std::vector<std::string>& names) {
  const Formulas a = jacobian_of(rates, names);
  Expr fastest = 0.0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    Expr rate = abs(a[i][i]);
    for (std::size_t j = 0; j < a.size(); ++j) {
      if (j != i) rate = rate + sqrt(abs(a[i][j] * a[j][i]));
    }
    fastest = max(fastest, rate);
  }
  return fastest;
}

/// What decays needs only a stable step. An oscillation lasts, and second-order steps of z radians
/// make it grow by z^3/8 a radian, so it must be resolved.
Expr explicit_rate(const Exprs& source, const std::vector<std::string>& names) {
  constexpr double steps_a_radian = 50;
  const Formulas a = jacobian_of(source, names);
  Expr fastest = response_rate(source, names);
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if (is_zero(a[i][j] * a[j][i])) continue;
      const Expr damping = 0.5 * (abs(a[i][i]) + abs(a[j][j]));
      const Expr turning = sqrt(max(-(a[i][j] * a[j][i]) - damping * damping, 0.0));
      fastest = max(fastest, steps_a_radian * turning);
    }
  }
  return fastest;
}

}  // namespace brink::terms
