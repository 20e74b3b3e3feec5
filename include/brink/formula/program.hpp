#pragma once

#include <string>
#include <vector>

#include "brink/formula/code.hpp"
#include "brink/formula/expr.hpp"

namespace brink {

/// Several formulas compiled together, with shared parts computed once. Evaluation is thread-safe,
/// allocates nothing and never throws: a value outside a function's or a table's range is NaN.
class Program {
 public:
  Program() = default;
  /// Every variable of `outputs` must be among `inputs`.
  Program(const std::vector<Expr>& outputs, const std::vector<std::string>& inputs);

  /// The two arrays must not overlap.
  void operator()(const double* inputs, double* outputs) const;

  /// Why an output is not finite at `inputs`: the table that was left, or the failing operation.
  /// Empty where all are finite.
  [[nodiscard]] std::string explain(const double* inputs) const;

  [[nodiscard]] formula::Code code() const;

 private:
  std::vector<Expr> outputs_;
  std::vector<std::string> inputs_;
  std::vector<formula::Instruction> instructions_;
  std::vector<double> constants_;
  int registers_ = 0;
};

}  // namespace brink
