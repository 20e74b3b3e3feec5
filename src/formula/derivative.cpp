#include <numbers>
#include <unordered_map>

#include "formula/node.hpp"

namespace brink {
namespace {

using formula::equals;
using formula::make;
using formula::Op;

/// a*b, but 0 where a is 0 even if b is infinite.
Expr scale(const Expr& a, const Expr& b) { return make(Op::scale, {a, b}); }

/// The term a*b' of the product rule. Where a passes through 0 with a finite slope, the term is 0
/// however steep b is: x*sqrt(x) has slope 0 at 0.
Expr product_term(const Expr& a, const Expr& b, const Expr& db) {
  return b.node().steep && !a.node().steep ? scale(a, db) : a * db;
}

/// f'(a), where `f` is the function's value.
Expr slope(const Expr& f, const Expr& a) {
  constexpr double erf_slope = 2 * std::numbers::inv_sqrtpi;
  switch (f.node().op) {
    case Op::negate:
      return -1.0;
    case Op::abs:
      return make(Op::sign, {a});
    case Op::sqrt:
      return 0.5 / f;
    case Op::cbrt:
      return 1.0 / (3.0 * f * f);
    case Op::exp:
      return f;
    case Op::log:
      return 1.0 / a;
    case Op::log10:
      return std::numbers::log10e / a;
    case Op::sin:
      return cos(a);
    case Op::cos:
      return -sin(a);
    case Op::tan:
      return 1.0 + f * f;
    case Op::asin:
      return 1.0 / sqrt((1.0 - a) * (1.0 + a));
    case Op::acos:
      return -1.0 / sqrt((1.0 - a) * (1.0 + a));
    case Op::atan:
      return 1.0 / (1.0 + a * a);
    case Op::sinh:
      return make(Op::cosh, {a});
    case Op::cosh:
      return make(Op::sinh, {a});
    case Op::tanh:
      return 1.0 - f * f;
    case Op::asinh:
      return 1.0 / sqrt(a * a + 1.0);
    case Op::acosh:
      return 1.0 / sqrt((a - 1.0) * (a + 1.0));
    case Op::atanh:
      return 1.0 / ((1.0 - a) * (1.0 + a));
    case Op::erf:
      return erf_slope * exp(-(a * a));
    case Op::erfc:
      return -erf_slope * exp(-(a * a));
    case Op::table:
      return make(Op::table_slope, {a}, f.node().table);
    default:
      return 0.0;  // Steps: sign, floor, ceil, not, and a table's slope.
  }
}

Expr binary_rule(const Expr& f, const Expr& da, const Expr& db) {
  const Expr& a = f.node().operands[0];
  const Expr& b = f.node().operands[1];
  switch (f.node().op) {
    case Op::add:
      return da + db;
    case Op::subtract:
      return da - db;
    case Op::multiply:
      return product_term(b, a, da) + product_term(a, b, db);
    case Op::scale:
      return scale(da, b) + scale(a, db);
    case Op::divide:
      return (da - f * db) / b;
    case Op::min:
    case Op::margin_and:
      return select(b < a, db, da);
    case Op::max:
    case Op::margin_or:
      return select(a < b, db, da);
    case Op::pow:
      return scale(da, b * pow(a, b - 1.0)) + scale(db, scale(f, log(a)));
    case Op::atan2:
      return (b * da - a * db) / (a * a + b * b);
    case Op::hypot:
      return scale(a * da + b * db, 1.0 / f);
    case Op::mod:
      return da - make(Op::floor, {a / b}) * db;
    default:
      return 0.0;  // Conditions.
  }
}

/// The derivative of `f` from those of its operands, of which at least one is not 0.
Expr chain_rule(const Expr& f, const std::vector<Expr>& d) {
  const Expr& a = f.node().operands[0];
  if (d.size() == 2) return binary_rule(f, d[0], d[1]);
  if (d.size() == 3) return equals(d[1], 0) && equals(d[2], 0) ? 0.0 : select(a, d[1], d[2]);
  return f.node().steep ? scale(d[0], slope(f, a)) : d[0] * slope(f, a);
}

}  // namespace

Expr derivative(const Expr& formula, const std::string& variable) {
  const Expr zero;
  std::unordered_map<const Expr::Node*, Expr> known;
  for (const Expr* part : formula::operands_first(&formula)) {
    const Expr::Node& node = part->node();
    std::vector<Expr> d;
    bool varies = false;
    for (const Expr& operand : node.operands) {
      d.push_back(known.at(&operand.node()));
      varies = varies || !equals(d.back(), 0);
    }
    if (node.op == Op::variable && node.name == variable) {
      known.emplace(&node, 1.0);
    } else {
      known.emplace(&node, varies ? chain_rule(*part, d) : zero);
    }
  }
  return known.at(&formula.node());
}

}  // namespace brink
