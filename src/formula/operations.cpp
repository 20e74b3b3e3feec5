#include "formula/operations.hpp"

namespace brink::formula {
namespace {

/// The remainder with the sign of b, so that mod(t, period) is a sawtooth for negative t too.
double floored_remainder(double a, double b) {
  const double rest = std::fmod(a, b);
  return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}

}  // namespace

double apply_function(Op op, double a, double b, const Table* table) {
  switch (op) {
    case Op::cbrt:
      return std::cbrt(a);
    case Op::exp:
      return std::exp(a);
    case Op::log:
      return std::log(a);
    case Op::log10:
      return std::log10(a);
    case Op::sin:
      return std::sin(a);
    case Op::cos:
      return std::cos(a);
    case Op::tan:
      return std::tan(a);
    case Op::asin:
      return std::asin(a);
    case Op::acos:
      return std::acos(a);
    case Op::atan:
      return std::atan(a);
    case Op::sinh:
      return std::sinh(a);
    case Op::cosh:
      return std::cosh(a);
    case Op::tanh:
      return std::tanh(a);
    case Op::asinh:
      return std::asinh(a);
    case Op::acosh:
      return std::acosh(a);
    case Op::atanh:
      return std::atanh(a);
    case Op::erf:
      return std::erf(a);
    case Op::erfc:
      return std::erfc(a);
    case Op::floor:
      return std::floor(a);
    case Op::ceil:
      return std::ceil(a);
    case Op::pow:
      return std::pow(a, b);
    case Op::atan2:
      return std::atan2(a, b);
    case Op::hypot:
      return std::hypot(a, b);
    case Op::mod:
      return floored_remainder(a, b);
    case Op::table:
      return table->value(a);
    case Op::table_slope:
      return table->slope(a);
    default:
      return std::numeric_limits<double>::quiet_NaN();
  }
}

void apply_by_cell(const Instruction& instruction, const double* a, int a_stride, const double* b,
                   int b_stride, double* result, int count) {
  for (int i = 0; i < count; ++i, a += a_stride, b += b_stride) {
    result[i] = apply(instruction.op, *a, *b, 0, instruction.table);
  }
}

}  // namespace brink::formula
