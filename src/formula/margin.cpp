#include <limits>
#include <unordered_map>

#include "formula/node.hpp"

namespace brink {
namespace {

using formula::make;
using formula::Op;

/// The margins of a condition and of its opposite.
struct Margins {
  Expr holds;
  Expr fails;
};

/// Positive where a <= b. The smallest normal number survives a mode that flushes subnormals.
Expr weakly_below(const Expr& a, const Expr& b) {
  return (b - a) + std::numeric_limits<double>::min();
}

}  // namespace

std::optional<Expr> margin(const Expr& condition) {
  std::unordered_map<const Expr::Node*, Margins> known;
  const auto find = [&](const Expr& expr) {
    const auto found = known.find(&expr.node());
    return found == known.end() ? nullptr : &found->second;
  };
  for (const Expr* part : formula::operands_first(&condition)) {
    const Expr::Node& node = part->node();
    const auto set = [&](const Expr& holds, const Expr& fails) {
      known.emplace(&node, Margins{holds, fails});
    };
    if (node.value == 0.0 || node.value == 1.0) set(2 * *node.value - 1, 1 - 2 * *node.value);
    if (node.operands.empty()) continue;
    const Expr& a = node.operands.front();
    const Expr& b = node.operands.back();
    if (node.op == Op::less) set(b - a, weakly_below(b, a));
    if (node.op == Op::less_equal) set(weakly_below(a, b), a - b);
    const Margins* p = find(a);
    const Margins* q = find(b);
    if (p == nullptr || q == nullptr) continue;
    if (node.op == Op::logical_not) set(p->fails, p->holds);
    if (node.op == Op::logical_and) {
      set(make(Op::margin_and, {p->holds, q->holds}), make(Op::margin_or, {p->fails, q->fails}));
    }
    if (node.op == Op::logical_or) {
      set(make(Op::margin_or, {p->holds, q->holds}), make(Op::margin_and, {p->fails, q->fails}));
    }
  }
  const Margins* result = find(condition);
  return result == nullptr ? std::nullopt : std::optional(result->holds);
}

}  // namespace brink
