#pragma once

#include <memory>
#include <string>
#include <vector>

#include "brink/formula/code.hpp"
#include "brink/formula/expr.hpp"

namespace brink {

struct Expr::Node {
  formula::Op op = formula::Op::constant;
  std::vector<Expr> operands{};
  /// Set where there are no variables. A value that is not finite keeps its operation and operands,
  /// so that it can be explained.
  std::optional<double> value{};
  std::string name{};
  std::shared_ptr<const Table> table{};
  bool nonnegative = false;  ///< Built from nonnegative variables and constants.
  bool steep = false;        ///< Its slope may be infinite where its value is finite.

  Node() = default;
  Node(const Node&) = delete;
  Node& operator=(const Node&) = delete;
  ~Node();
};

namespace formula {

using Node = Expr::Node;

/// The operation on `operands`, simplified.
Expr make(Op op, std::vector<Expr> operands, std::shared_ptr<const Table> table = {});

/// The same as it stands, with only constants folded.
Expr make_plain(Op op, std::vector<Expr> operands, std::shared_ptr<const Table> table = {});

/// Each node under `roots` once, operands first. It uses no recursion, so any depth is safe.
std::vector<const Expr*> operands_first(const Expr* roots, std::size_t count = 1);

inline bool equals(const Expr& a, double value) { return a.node().value == value; }

}  // namespace formula
}  // namespace brink
