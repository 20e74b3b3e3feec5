#pragma once

#include <array>
#include <limits>
#include <random>
#include <string>
#include <vector>

#include "brink/formula/parser.hpp"
#include "brink/formula/program.hpp"
#include "brink/formula/table.hpp"

namespace brink::fixtures {

inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// The variables x and y, and a table q through (0, 1), (1, 3) and (3, 2).
inline Scope scope() {
  const auto table = std::make_shared<const Table>("q", "flood.csv", std::vector<double>{0, 1, 3},
                                                   std::vector<double>{1, 3, 2});
  return {{{"x", Expr::variable("x")}, {"y", Expr::variable("y")}},
          {{"q", [table](const Expr& a) { return lookup(table, a); }}}};
}

inline Expr parse(const std::string& text) { return parse_formula({text}, scope()); }

inline double at(const Expr& formula, double x = 0, double y = 0) {
  double value = 0;
  Program({formula}, {"x", "y"})(std::array{x, y}.data(), &value);
  return value;
}

inline double value(const std::string& text, double x = 0, double y = 0) {
  return at(parse(text), x, y);
}

/// Every operation of the language, with @ for an operand.
inline const std::vector<std::string> forms{
    "@ + @",    "@ - @",       "@ * @",          "@ / @",     "-@",           "@^@",
    "@^2",      "@^3",         "@^-1",           "@^1.5",     "@^0.25",       "@^-2.75",
    "@^0.3",    "abs(@)",      "sign(@)",        "sqrt(@)",   "cbrt(@)",      "exp(@)",
    "log(@)",   "log10(@)",    "sin(@)",         "cos(@)",    "tan(@)",       "asin(@)",
    "acos(@)",  "atan(@)",     "atan2(@, @)",    "sinh(@)",   "cosh(@)",      "tanh(@)",
    "asinh(@)", "acosh(@)",    "atanh(@)",       "erf(@)",    "erfc(@)",      "floor(@)",
    "ceil(@)",  "mod(@, @)",   "hypot(@, @)",    "min(@, @)", "max(@, @, @)", "q(@)",
    "@ < @",    "@ >= @",      "@ == @",         "@ != @",    "@ and @",      "@ or @",
    "not @",    "if(@, @, @)", "if(@ < @, @, @)"};

inline std::string random_formula(std::mt19937& random, int depth) {
  static const std::vector<std::string> leaves{"x", "x", "y", "0.7", "2"};
  if (depth == 0) return leaves[random() % leaves.size()];
  std::string text = "(";
  for (const char c : forms[random() % forms.size()]) {
    text +=
        c == '@' ? random_formula(random, static_cast<int>(random() % depth)) : std::string(1, c);
  }
  return text + ")";
}

}  // namespace brink::fixtures
