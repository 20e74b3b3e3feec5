#pragma once

#include <cstdint>

namespace brink {

class Table;

/// The compiled form of formulas. Only the evaluators need it.
namespace formula {

// clang-format off
enum class Op : std::uint8_t {
  constant, variable, copy,
  add, subtract, multiply, divide, negate, abs, sign, sqrt, min, max,
  scale,  ///< a*b, but 0 where a is 0 whatever b is: the chain rule beside an infinite slope.
  less, less_equal, equal, logical_and, logical_or, logical_not, select,
  margin_and, margin_or,  ///< min and max, where one side may decide against a NaN.
  pow, cbrt, exp, log, log10, sin, cos, tan, asin, acos, atan, atan2,
  sinh, cosh, tanh, asinh, acosh, atanh, erf, erfc, floor, ceil, mod, hypot,
  table, table_slope,
  positive,  ///< 1 above 0, and else 0, even for a NaN.
  lesser, greater  ///< min and max as a processor has them: b, if either is a NaN.
};
// clang-format on

/// Intermediate values that a program may hold at once. They live on the stack.
inline constexpr int max_registers = 1024;

enum class Bank : std::uint8_t { constants, inputs, registers, outputs };

struct Operand {
  Bank bank = Bank::constants;
  int index = 0;
};

/// result = op(a, b, c). Operands that the operation lacks are the constant number 0.
struct Instruction {
  Op op = Op::copy;
  Operand result{};
  Operand a{};
  Operand b{};
  Operand c{};
  const Table* table = nullptr;
};

/// A view of a Program.
struct Code {
  const Instruction* begin = nullptr;
  const Instruction* end = nullptr;
  const double* constants = nullptr;
  int registers = 0;
};

/// A program as the processor's own instructions. It takes one row an input and one an output, and
/// a positive number of cells; or, where it is for a single point, the values themselves.
using MachineCode = void (*)(const Code& code, const void* inputs, const void* outputs, long count);

/// Applies an operation of one or two operands cell by cell. A stride of 0 repeats a constant.
void apply_by_cell(const Instruction& instruction, const double* a, int a_stride, const double* b,
                   int b_stride, double* result, int count);

}  // namespace formula
}  // namespace brink
