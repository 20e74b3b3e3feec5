#pragma once

#include <array>
#include <cmath>
#include <limits>
#include <string_view>

#include "brink/formula/code.hpp"
#include "brink/formula/table.hpp"

namespace brink::formula {

struct Function {
  std::string_view name;
  Op op;
  int arguments;  ///< min and max take more too.
};

inline constexpr std::array<Function, 30> functions{{
    {"if", Op::select, 3},   {"min", Op::min, 2},     {"max", Op::max, 2},
    {"abs", Op::abs, 1},     {"sign", Op::sign, 1},   {"sqrt", Op::sqrt, 1},
    {"cbrt", Op::cbrt, 1},   {"pow", Op::pow, 2},     {"exp", Op::exp, 1},
    {"log", Op::log, 1},     {"log10", Op::log10, 1}, {"sin", Op::sin, 1},
    {"cos", Op::cos, 1},     {"tan", Op::tan, 1},     {"asin", Op::asin, 1},
    {"acos", Op::acos, 1},   {"atan", Op::atan, 1},   {"atan2", Op::atan2, 2},
    {"sinh", Op::sinh, 1},   {"cosh", Op::cosh, 1},   {"tanh", Op::tanh, 1},
    {"asinh", Op::asinh, 1}, {"acosh", Op::acosh, 1}, {"atanh", Op::atanh, 1},
    {"erf", Op::erf, 1},     {"erfc", Op::erfc, 1},   {"floor", Op::floor, 1},
    {"ceil", Op::ceil, 1},   {"mod", Op::mod, 2},     {"hypot", Op::hypot, 2},
}};

/// The operations that apply() does not do in line.
double apply_function(Op op, double a, double b, const Table* table);

/// What each operation means. A NaN passes through unless the result is decided without it.
[[gnu::always_inline]] inline double apply(Op op, double a, double b, double c,
                                           const Table* table) {
  constexpr double nan = std::numeric_limits<double>::quiet_NaN();
  const auto known = [&](double value) { return std::isunordered(a, b) ? nan : value; };
  switch (op) {
    case Op::copy:
      return a;
    case Op::add:
      return a + b;
    case Op::subtract:
      return a - b;
    case Op::multiply:
      return a * b;
    case Op::divide:
      return a / b;
    case Op::negate:
      return -a;
    case Op::abs:
      return std::abs(a);
    case Op::sign:
      return a > 0 ? 1 : (a < 0 ? -1 : a);
    case Op::sqrt:
      return std::sqrt(a);
    case Op::min:
      return known(b < a ? b : a);
    case Op::max:
      return known(a < b ? b : a);
    case Op::lesser:
      return a < b ? a : b;
    case Op::greater:
      return b < a ? a : b;
    case Op::scale:
      return a == 0 ? 0 : a * b;
    case Op::positive:
      return a > 0 ? 1 : 0;
    case Op::less:
      return known(a < b ? 1 : 0);
    case Op::less_equal:
      return known(a <= b ? 1 : 0);
    case Op::equal:
      return known(a == b ? 1 : 0);
    case Op::logical_and:
      return a == 0 || b == 0 ? 0 : known(1);
    case Op::logical_or:
      return std::abs(a) > 0 || std::abs(b) > 0 ? 1 : known(0);
    case Op::logical_not:
      return known(a == 0 ? 1 : 0);
    case Op::select:
      return std::isnan(a) ? a : (a == 0 ? c : b);
    case Op::margin_and:
      return a <= 0 || b <= 0 ? std::fmin(a, b) : known(std::fmin(a, b));
    case Op::margin_or:
      return a > 0 || b > 0 ? std::fmax(a, b) : known(std::fmax(a, b));
    default:
      return known(apply_function(op, a, b, table));
  }
}

}  // namespace brink::formula
