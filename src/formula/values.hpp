#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <map>
#include <vector>

#include "brink/formula/code.hpp"

namespace brink::formula {

/// A program's instructions, in terms of values that are each written once.
class Values {
 public:
  static constexpr int never = std::numeric_limits<int>::max();

  struct Step {
    Op op;
    bool is_call;  ///< Whether no processor has it as an operation on vectors.
    int count;     ///< Of its operands.
    std::array<int, 3> operands{};
    int result = 0;
  };

  explicit Values(const Code& code) {
    std::map<std::pair<Bank, int>, int> latest;
    const auto add = [&](Operand home, bool number) {
      homes.push_back(home);
      uses_.emplace_back();
      numbers_.push_back(number);
      return latest[{home.bank, home.index}] = static_cast<int>(homes.size()) - 1;
    };
    for (const Instruction* in = code.begin; in != code.end; ++in) {
      Step step{in->op, is_call(in->op), operand_count(in->op)};
      for (int k = 0; k < step.count; ++k) {
        const Operand from = std::array{in->a, in->b, in->c}[k];
        const auto known = latest.find({from.bank, from.index});
        step.operands[k] = known != latest.end()
                               ? known->second
                               : add(from, from.bank == Bank::constants &&
                                               !std::isnan(code.constants[from.index]));
        uses_[step.operands[k]].push_back(static_cast<int>(steps.size()));
      }
      step.result = add(in->result, in->op == Op::positive);
      steps.push_back(step);
    }
  }

  /// The first step from this one on that reads a value.
  [[nodiscard]] int next_use(int value, int step) const {
    const auto use = std::ranges::lower_bound(uses_[value], step);
    return use == uses_[value].end() ? never : *use;
  }
  /// Whether it cannot be a NaN.
  [[nodiscard]] bool is_number(int value) const { return numbers_[value]; }

  std::vector<Step> steps;
  std::vector<Operand> homes;  ///< Where the interpreter keeps each value.

 private:
  static bool is_call(Op op) { return op >= Op::margin_and && op < Op::positive; }
  static int operand_count(Op op) {
    constexpr std::array unary{Op::copy, Op::negate,      Op::abs,     Op::sign,
                               Op::sqrt, Op::logical_not, Op::positive};
    return op == Op::select ? 3 : std::ranges::count(unary, op) > 0 ? 1 : 2;
  }

  std::vector<std::vector<int>> uses_;
  std::vector<bool> numbers_;
};

}  // namespace brink::formula
