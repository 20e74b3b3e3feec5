#include "formula/structure.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <unordered_map>

#include "base/round_off.hpp"
#include "brink/formula/program.hpp"
#include "brink/formula/table.hpp"
#include "formula/node.hpp"

namespace brink {
namespace {

using formula::Op;

bool is_step(Op op) {
  return op == Op::less || op == Op::less_equal || op == Op::equal || op == Op::sign ||
         op == Op::floor || op == Op::ceil || op == Op::mod;
}

bool may_jump(const Expr& value) {
  return std::ranges::any_of(formula::operands_first(&value), [](const Expr* part) {
    const auto& table = part->node().table;
    if (!table) return is_step(part->node().op);
    return table->outside() == Table::Outside::repeat ||
           std::ranges::adjacent_find(table->arguments()) != table->arguments().end();
  });
}

/// Closes in on the part of an interval whose change its slopes do not explain.
class JumpFinder {
 public:
  struct Point {
    double x, value, slope;
  };

  explicit JumpFinder(const Expr& value) : program_({value, derivative(value, "x")}, {"x"}) {}

  [[nodiscard]] Point at(double x) const {
    std::array<double, 2> out{};
    program_(&x, out.data());
    return {x, out[0], std::isfinite(out[1]) ? out[1] : 0};
  }

  [[nodiscard]] std::optional<double> between(Point a, Point b, double least, double blur) const {
    while (b.x - a.x > blur) {
      if (!(unexplained(a, b) > least)) return std::nullopt;
      const Point middle = at(0.5 * (a.x + b.x));
      (unexplained(a, middle) > unexplained(middle, b) ? b : a) = middle;
    }
    return std::abs(b.value - a.value) > least ? std::optional(0.5 * (a.x + b.x)) : std::nullopt;
  }

 private:
  static double unexplained(const Point& a, const Point& b) {
    return std::abs(b.value - a.value - 0.5 * (b.x - a.x) * (a.slope + b.slope));
  }

  Program program_;
};

}  // namespace

Exprs terms_of(const Expr& formula, std::size_t most) {
  std::unordered_map<const Expr::Node*, Exprs> known;
  for (const Expr* part : formula::operands_first(&formula)) {
    const Expr::Node& node = part->node();
    const auto of = [&](std::size_t k) -> const Exprs& {
      return known.at(&node.operands[k].node());
    };
    Exprs terms;
    if (node.op == Op::add || node.op == Op::subtract) {
      terms = of(0);
      for (const Expr& term : of(1)) terms.push_back(node.op == Op::add ? term : -term);
    } else if (node.op == Op::negate || node.op == Op::divide) {
      for (const Expr& term : of(0))
        terms.push_back(node.op == Op::negate ? -term : term / node.operands[1]);
    } else if (node.op == Op::multiply) {
      for (const Expr& a : of(0)) {
        for (const Expr& b : of(1)) terms.push_back(a * b);
      }
    }
    known[&node] = terms.empty() || terms.size() > most ? Exprs{*part} : terms;
  }
  return is_zero(formula) ? Exprs{} : known.at(&formula.node());
}

Exprs coefficients_of(const Expr& formula) {
  enum Varies : unsigned { with_x = 1, otherwise = 2 };
  std::unordered_map<const Expr::Node*, unsigned> varies;
  Exprs parts;
  for (const Expr* part : formula::operands_first(&formula)) {
    const Expr::Node& node = part->node();
    unsigned& own = varies[&node];
    if (node.op == Op::variable) own = node.name == "x" ? with_x : otherwise;
    for (const Expr& operand : node.operands) own |= varies.at(&operand.node());
    for (const Expr& operand : node.operands) {
      if (own != with_x && varies.at(&operand.node()) == with_x) parts.push_back(operand);
    }
  }
  return varies.at(&formula.node()) == with_x ? Exprs{formula} : parts;
}

Expr by_reciprocals(const Expr& formula) {
  std::unordered_map<const Expr::Node*, Expr> rewritten;
  for (const Expr* part : formula::operands_first(&formula)) {
    const Expr::Node& node = part->node();
    Exprs operands;
    for (const Expr& operand : node.operands) operands.push_back(rewritten.at(&operand.node()));
    if (node.value || operands.empty()) {
      rewritten.emplace(&node, *part);
    } else {
      rewritten.emplace(&node, node.op == formula::Op::divide
                                   ? operands[0] * (1.0 / operands[1])
                                   : formula::make(node.op, operands, node.table));
    }
  }
  return rewritten.at(&formula.node());
}

bool switches_on(const Expr& formula, const std::vector<std::string>& variables) {
  return std::ranges::any_of(formula::operands_first(&formula), [&](const Expr* part) {
    return is_step(part->node().op) && uses_any(*part, variables);
  });
}

Expr blended(const Expr& formula, const Expr& share, Exprs& branches) {
  std::unordered_map<const Expr::Node*, Expr> known;
  for (const Expr* part : formula::operands_first(&formula)) {
    const Expr::Node& node = part->node();
    Exprs operands;
    for (const Expr& operand : node.operands) operands.push_back(known.at(&operand.node()));
    if (node.op == Op::select && part->variables() == std::set<std::string>{"x"}) {
      branches.insert(branches.end(), {operands[1], operands[2]});
      known[&node] = operands[2] + share * (operands[1] - operands[2]);
    } else {
      known[&node] = operands.empty() ? *part : formula::make(node.op, operands, node.table);
    }
  }
  return known.at(&formula.node());
}

std::vector<double> find_jumps(const Exprs& formulas, double left, double right, int intervals) {
  // Of a formula's largest value. A root's edge changes by 1e-7 within the round-off of x.
  constexpr double least_share = 1e-6;
  const double blur = round_off(left, right);
  std::vector<double> jumps;
  for (const Expr& value : formulas) {
    if (!may_jump(value)) continue;
    const JumpFinder finder(value);
    std::vector<JumpFinder::Point> points;
    double largest = 0;
    for (int k = 0; k <= intervals; ++k) {
      points.push_back(finder.at(std::lerp(left + blur, right - blur, 1.0 * k / intervals)));
      largest = std::max(largest, std::abs(points.back().value));
    }
    for (int k = 0; k < intervals; ++k) {
      if (const auto x = finder.between(points[k], points[k + 1], least_share * largest, blur))
        jumps.push_back(*x);
    }
  }
  std::ranges::sort(jumps);
  jumps.erase(std::unique(jumps.begin(), jumps.end()), jumps.end());
  return jumps;
}

}  // namespace brink
