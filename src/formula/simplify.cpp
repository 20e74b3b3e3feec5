#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "formula/node.hpp"
#include "formula/operations.hpp"

namespace brink::formula {
namespace {

/// Powers up to this size become products and square roots, which vectorise and stay within a few
/// ulps of pow().
constexpr double largest_expanded_power = 8;

/// How many levels of a product are searched for a square to take out of a root.
constexpr int square_search_depth = 6;

bool same(const Expr& a, const Expr& b) {
  return &a.node() == &b.node() || (a.node().op == Op::variable && b.node().op == Op::variable &&
                                    a.node().name == b.node().name);
}

bool is_condition(const Expr& a) {
  const Op op = a.node().op;
  return op == Op::less || op == Op::less_equal || op == Op::equal || op == Op::logical_and ||
         op == Op::logical_or || op == Op::logical_not;
}

bool is_true(const Expr& a) { return std::abs(a.constant().value_or(0)) > 0; }

bool all_constant(const std::vector<Expr>& operands) {
  return std::ranges::all_of(operands,
                             [](const Expr& operand) { return operand.constant().has_value(); });
}

Expr whole_power(const Expr& base, int n) {
  if (n == 0) return 1.0;
  if (n % 2 == 1) return whole_power(base, n - 1) * base;
  const Expr half = whole_power(base, n / 2);
  return half * half;
}

std::optional<Expr> expand_power(const Expr& base, double exponent) {
  const double size = std::abs(exponent);
  if (!(size <= largest_expanded_power) || 4 * size != std::floor(4 * size)) return std::nullopt;
  const int quarters = static_cast<int>(4 * size);
  const Expr root = sqrt(base);
  const Expr fraction = (quarters % 4 >= 2 ? root : 1.0) * (quarters % 2 == 1 ? sqrt(root) : 1.0);
  const Expr power = whole_power(base, quarters / 4) * fraction;
  return exponent < 0 ? 1.0 / power : power;
}

/// A product written as root^2 * rest, with root >= 0.
struct Square {
  Expr root;
  Expr rest;
};

Square split_square(const Expr& product, int depth) {
  const Node& node = product.node();
  if (depth == 0 || node.value || (node.op != Op::multiply && node.op != Op::divide)) {
    return {1.0, product};
  }
  const Expr& a = node.operands[0];
  const Expr& b = node.operands[1];
  if (node.op == Op::multiply && same(a, b) && a.node().nonnegative) return {a, 1.0};
  const Square left = split_square(a, depth - 1);
  const Square right = split_square(b, depth - 1);
  if (equals(left.root, 1) && equals(right.root, 1)) return {1.0, product};
  return {make(node.op, {left.root, right.root}), make(node.op, {left.rest, right.rest})};
}

std::optional<Expr> simplify_product(const Expr& a, const Expr& b) {
  if (equals(a, 0) || equals(b, 0)) return 0.0;
  if (equals(a, 1)) return b;
  if (equals(b, 1)) return a;
  if (equals(a, -1)) return -b;
  if (equals(b, -1)) return -a;
  return std::nullopt;
}

std::optional<Expr> simplify_quotient(const Expr& a, const Expr& b) {
  if (equals(a, 0)) return 0.0;
  // The reciprocal of a power of two is exact, and a product is much cheaper.
  int exponent = 0;
  const double divisor = b.constant().value_or(0);
  if (std::abs(std::frexp(divisor, &exponent)) == 0.5 && std::isnormal(1 / divisor)) {
    return a * (1 / divisor);
  }
  return std::nullopt;
}

std::optional<Expr> simplify_binary(Op op, const Expr& a, const Expr& b) {
  switch (op) {
    case Op::add:
      if (equals(a, 0)) return b;
      if (equals(b, 0)) return a;
      break;
    case Op::subtract:
      if (equals(b, 0)) return a;
      if (equals(a, 0)) return -b;
      break;
    case Op::multiply:
      return simplify_product(a, b);
    case Op::divide:
      return simplify_quotient(a, b);
    case Op::scale:
      if (a.constant() || std::isfinite(b.constant().value_or(NAN))) return a * b;
      break;
    case Op::pow:
      if (const auto exponent = b.constant()) return expand_power(a, *exponent);
      break;
    case Op::max:
      if (equals(a, 0) && b.node().nonnegative) return b;
      if (equals(b, 0) && a.node().nonnegative) return a;
      break;
    case Op::logical_and:
      if (equals(a, 0) || equals(b, 0)) return 0.0;
      if (is_true(a) && is_condition(b)) return b;
      if (is_true(b) && is_condition(a)) return a;
      break;
    case Op::logical_or:
      if (is_true(a) || is_true(b)) return 1.0;
      if (equals(a, 0) && is_condition(b)) return b;
      if (equals(b, 0) && is_condition(a)) return a;
      break;
    default:
      break;
  }
  return std::nullopt;
}

std::optional<Expr> simplify_unary(Op op, const Expr& a) {
  if (op == Op::negate && a.node().op == Op::negate) return a.node().operands[0];
  if (op == Op::abs && a.node().nonnegative) return a;
  if (op == Op::sqrt) {
    const Square square = split_square(a, square_search_depth);
    if (!equals(square.root, 1)) return make_plain(Op::sqrt, {square.rest}) * square.root;
  }
  return std::nullopt;
}

}  // namespace

Expr make_plain(Op op, std::vector<Expr> operands, std::shared_ptr<const Table> table) {
  std::optional<double> value;
  if (all_constant(operands)) {
    std::array<double, 3> values{};
    for (std::size_t i = 0; i < operands.size(); ++i)
      values[i] = operands[i].constant().value_or(0);
    value = apply(op, values[0], values[1], values[2], table.get());
    if (std::isfinite(*value)) return *value;
  }
  auto node = std::make_shared<Node>();
  node->op = op;
  node->value = value;
  node->nonnegative = op == Op::add || op == Op::multiply || op == Op::divide || op == Op::sqrt;
  node->steep = op == Op::sqrt || op == Op::cbrt || op == Op::pow || op == Op::asin ||
                op == Op::acos || op == Op::acosh || op == Op::hypot;
  for (const Expr& operand : operands) {
    node->nonnegative = node->nonnegative && operand.node().nonnegative;
    node->steep = node->steep || operand.node().steep;
  }
  node->operands = std::move(operands);
  node->table = std::move(table);
  return Expr(std::move(node));
}

Expr make(Op op, std::vector<Expr> operands, std::shared_ptr<const Table> table) {
  std::optional<Expr> simpler;
  if (op == Op::select) {
    if (is_true(operands[0])) return operands[1];
    if (equals(operands[0], 0)) return operands[2];
  } else if (!all_constant(operands)) {
    simpler = operands.size() == 1 ? simplify_unary(op, operands[0])
                                   : simplify_binary(op, operands[0], operands[1]);
  }
  return simpler ? *simpler : make_plain(op, std::move(operands), std::move(table));
}

}  // namespace brink::formula
