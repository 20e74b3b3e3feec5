#pragma once

#include <array>
#include <atomic>
#include <string>
#include <vector>

#include "brink/formula/code.hpp"
#include "brink/formula/expr.hpp"

namespace brink {

/// Several formulas compiled together, with shared parts computed once. Evaluation is thread-safe,
/// and never throws: a value outside a function's or a table's range is NaN.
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
  /// For rows in vectors of 4 or 8 cells, or with 1 for a point. It is written once it has been
  /// asked for often. Null until then, and where there can be none: the program is then
  /// interpreted.
  [[nodiscard]] formula::MachineCode machine_code(int lanes) const;

 private:
  /// A copy starts afresh.
  struct Routine {
    /// Writing the code costs as much as some hundreds of evaluations.
    static constexpr int patience = 100;
    Routine() = default;
    Routine(const Routine& /*other*/) noexcept {}
    Routine& operator=(const Routine& /*other*/) noexcept {
      code = nullptr;
      wait = patience;
      return *this;
    }
    std::atomic<formula::MachineCode> code = nullptr;
    std::atomic<int> wait = patience;  ///< Negative once the code has been sought.
  };
  [[nodiscard]] formula::MachineCode find_machine_code(int lanes) const;

  mutable std::array<Routine, 3> routines_;
  std::vector<Expr> outputs_;
  std::vector<std::string> inputs_;
  std::vector<formula::Instruction> instructions_;
  std::vector<double> constants_;
  int registers_ = 0;
};

}  // namespace brink
