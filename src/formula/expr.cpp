#include "brink/formula/expr.hpp"

#include <algorithm>
#include <memory_resource>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "formula/algebra.hpp"
#include "formula/node.hpp"

namespace brink {

using formula::make;
using formula::Op;
using formula::operands_first;

// The outermost destructor releases the operands one by one, or a long chain would exhaust the
// stack.
Expr::Node::~Node() {
  thread_local std::vector<std::vector<Expr>>* waiting = nullptr;
  if (operands.empty()) return;
  if (waiting != nullptr) {
    waiting->push_back(std::move(operands));
    return;
  }
  std::vector<std::vector<Expr>> queue;
  waiting = &queue;
  operands.clear();
  while (!queue.empty()) {
    const std::vector<Expr> released = std::move(queue.back());
    queue.pop_back();
  }
  waiting = nullptr;
}

std::vector<const Expr*> formula::operands_first(const Expr* roots, std::size_t count) {
  std::vector<const Expr*> order;
  std::pmr::monotonic_buffer_resource memory;
  std::pmr::unordered_set<const Node*> seen(&memory);
  std::vector<std::pair<const Expr*, std::size_t>> path;
  const auto enter = [&](const Expr& expr) {
    if (seen.insert(&expr.node()).second) path.emplace_back(&expr, 0);
  };
  for (std::size_t root = 0; root < count; ++root) {
    enter(roots[root]);
    while (!path.empty()) {
      auto& [expr, next] = path.back();
      if (next < expr->node().operands.size()) {
        enter(expr->node().operands[next++]);
      } else {
        order.push_back(expr);
        path.pop_back();
      }
    }
  }
  return order;
}

namespace {

Expr named(const std::string& name, bool nonnegative) {
  auto node = std::make_shared<Expr::Node>();
  node->op = Op::variable;
  node->name = name;
  node->nonnegative = nonnegative;
  return Expr(std::move(node));
}

}  // namespace

Expr::Expr(double value) {
  auto node = std::make_shared<Node>();
  node->value = value;
  node->nonnegative = value >= 0;
  node_ = std::move(node);
}

Expr::Expr(std::shared_ptr<const Node> node) : node_(std::move(node)) {}

Expr Expr::variable(const std::string& name) { return named(name, false); }
Expr Expr::nonnegative(const std::string& name) { return named(name, true); }

std::optional<double> Expr::constant() const { return node_->value; }

std::set<std::string> Expr::variables() const { return variables_of({*this}); }

std::set<std::string> variables_of(const Exprs& formulas) {
  std::set<std::string> names;
  for (const Expr* part : operands_first(formulas.data(), formulas.size())) {
    if (part->node().op == Op::variable) names.insert(part->node().name);
  }
  return names;
}

bool Expr::uses(const std::string& name) const { return variables().contains(name); }

bool Expr::uses_table() const {
  const auto parts = operands_first(this);
  return std::ranges::any_of(parts, [](const Expr* part) { return part->node().table != nullptr; });
}

Expr operator+(const Expr& a, const Expr& b) { return make(Op::add, {a, b}); }
Expr operator-(const Expr& a, const Expr& b) { return make(Op::subtract, {a, b}); }
Expr operator*(const Expr& a, const Expr& b) { return make(Op::multiply, {a, b}); }
Expr operator/(const Expr& a, const Expr& b) { return make(Op::divide, {a, b}); }
Expr operator-(const Expr& a) { return make(Op::negate, {a}); }

Expr operator<(const Expr& a, const Expr& b) { return make(Op::less, {a, b}); }
Expr operator<=(const Expr& a, const Expr& b) { return make(Op::less_equal, {a, b}); }
Expr operator>(const Expr& a, const Expr& b) { return b < a; }
Expr operator>=(const Expr& a, const Expr& b) { return b <= a; }
Expr operator&&(const Expr& a, const Expr& b) { return make(Op::logical_and, {a, b}); }
Expr operator||(const Expr& a, const Expr& b) { return make(Op::logical_or, {a, b}); }
Expr operator!(const Expr& a) { return make(Op::logical_not, {a}); }
Expr select(const Expr& condition, const Expr& yes, const Expr& no) {
  return make(Op::select, {condition, yes, no});
}

Expr min(const Expr& a, const Expr& b) { return make(Op::min, {a, b}); }
Expr max(const Expr& a, const Expr& b) { return make(Op::max, {a, b}); }
Expr pow(const Expr& a, const Expr& b) { return make(Op::pow, {a, b}); }
Expr abs(const Expr& a) { return make(Op::abs, {a}); }
Expr sqrt(const Expr& a) { return make(Op::sqrt, {a}); }
Expr cbrt(const Expr& a) { return make(Op::cbrt, {a}); }
Expr exp(const Expr& a) { return make(Op::exp, {a}); }
Expr log(const Expr& a) { return make(Op::log, {a}); }
Expr sin(const Expr& a) { return make(Op::sin, {a}); }
Expr cos(const Expr& a) { return make(Op::cos, {a}); }
Expr tan(const Expr& a) { return make(Op::tan, {a}); }
Expr asin(const Expr& a) { return make(Op::asin, {a}); }
Expr tanh(const Expr& a) { return make(Op::tanh, {a}); }
Expr lookup(std::shared_ptr<const Table> table, const Expr& argument) {
  return make(Op::table, {argument}, std::move(table));
}

Expr substitute(const Expr& formula, const std::map<std::string, Expr>& values) {
  return substitute(Exprs{formula}, values)[0];
}

Exprs substitute(const Exprs& formulas, const std::map<std::string, Expr>& values) {
  std::pmr::monotonic_buffer_resource memory;
  std::pmr::unordered_map<const Expr::Node*, Expr> replaced(&memory);
  for (const Expr* part : operands_first(formulas.data(), formulas.size())) {
    const Expr::Node& node = part->node();
    if (node.op == Op::variable) {
      const auto found = values.find(node.name);
      if (found != values.end()) replaced.emplace(&node, found->second);
      continue;
    }
    std::vector<Expr> operands = node.operands;
    bool changed = false;
    for (Expr& operand : operands) {
      const auto found = replaced.find(&operand.node());
      if (found == replaced.end()) continue;
      operand = found->second;
      changed = true;
    }
    if (changed) replaced.emplace(&node, make(node.op, std::move(operands), node.table));
  }
  Exprs results;
  for (const Expr& formula : formulas) {
    const auto found = replaced.find(&formula.node());
    results.push_back(found == replaced.end() ? formula : found->second);
  }
  return results;
}

}  // namespace brink
