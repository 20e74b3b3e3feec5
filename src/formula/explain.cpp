#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <unordered_map>

#include "brink/formula/program.hpp"
#include "formula/node.hpp"
#include "formula/operations.hpp"

namespace brink {
namespace {

using formula::Op;
using Values = std::unordered_map<const Expr::Node*, double>;

std::array<double, 3> operand_values(const Expr::Node& node, const Values& values) {
  std::array<double, 3> result{};
  for (std::size_t i = 0; i < node.operands.size(); ++i) {
    result[i] = values.at(&node.operands[i].node());
  }
  return result;
}

/// The operand that spoils `node`, or null where the fault is the node's own.
const Expr::Node* culprit(const Expr::Node& node, const Values& values) {
  const auto v = operand_values(node, values);
  if (node.op == Op::select && !std::isnan(v[0])) return &node.operands[v[0] == 0 ? 2 : 1].node();
  auto bad = std::ranges::find_if(v, [](double a) { return std::isnan(a); });
  if (bad == v.end()) bad = std::ranges::find_if(v, [](double a) { return std::isinf(a); });
  return bad == v.end() ? nullptr : &node.operands[bad - v.begin()].node();
}

std::string describe(const Expr::Node& node, const Values& values) {
  const auto [a, b, c] = operand_values(node, values);
  const char* outcome = std::isnan(values.at(&node)) ? "not a number" : "infinite";
  if (node.table) return node.table->explain(a);
  if (node.op == Op::variable) return fmt::format("'{}' is {}", node.name, outcome);
  if (node.op == Op::constant) return fmt::format("a constant is {}", outcome);
  if (node.op == Op::divide && b == 0) return fmt::format("division by zero in {}/0", a);
  for (const auto& function : formula::functions) {
    if (function.op != node.op) continue;
    return function.arguments == 1 ? fmt::format("{}({}) is {}", function.name, a, outcome)
                                   : fmt::format("{}({}, {}) is {}", function.name, a, b, outcome);
  }
  return fmt::format("arithmetic on {} and {} overflows", a, b);
}

}  // namespace

std::string Program::explain(const double* inputs) const {
  Values values;
  for (const Expr* part : formula::operands_first(outputs_.data(), outputs_.size())) {
    const Expr::Node& node = part->node();
    if (node.value) {
      values[&node] = *node.value;
    } else if (node.op == Op::variable) {
      values[&node] = inputs[std::ranges::find(inputs_, node.name) - inputs_.begin()];
    } else {
      const auto [a, b, c] = operand_values(node, values);
      values[&node] = formula::apply(node.op, a, b, c, node.table.get());
    }
  }
  for (const Expr& output : outputs_) {
    const Expr::Node* node = &output.node();
    if (std::isfinite(values.at(node))) continue;
    while (const Expr::Node* next = culprit(*node, values)) node = next;
    return describe(*node, values);
  }
  return "";
}

}  // namespace brink
