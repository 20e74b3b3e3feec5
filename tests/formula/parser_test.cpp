#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "fixtures.hpp"

namespace brink::fixtures {
namespace {

std::string refusal(const std::string& text,
                    Expr (*parser)(const Text&, const Scope&) = parse_formula) {
  Scope names = scope();
  names.functions["dt"] = [](const Expr&) -> Expr { throw InputError("dt() is not allowed here"); };
  try {
    parser({text, {"case.toml", 7, 10}}, names);
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

TEST(Parser, FollowsThePrecedenceOfMathematics) {
  const std::vector<std::pair<std::string, double>> at_three{{"1 + 2*x", 7},
                                                             {"-x^2", -9},
                                                             {"2^x^2", 512},
                                                             {"2**-x", 0.125},
                                                             {"x - 1 - 1", 1},
                                                             {"12/x/2", 2},
                                                             {"2*-x", -6},
                                                             {"+x - -1", 4},
                                                             {".5e1 + 2. + 1E-1*10", 8},
                                                             {"0 < x < 1", 0},
                                                             {"0 < x <= 3 < 4", 1},
                                                             {"x == 3", 1},
                                                             {"x != 3", 0},
                                                             {"not x > 4", 1},
                                                             {"x > 2 or x > 5 and x > 9", 1},
                                                             {"1/2", 0.5},
                                                             {"min(5, x, 4)", 3},
                                                             {"max(1, 2, x, 0)", 3},
                                                             {"mod(-x, 2)", 1},
                                                             {"mod(x, -2)", -1},
                                                             {"sign(-x)", -1},
                                                             {"if(x > 1,\n 10,\t20)", 10},
                                                             {"(-x)^3", -27},
                                                             {"q(x - 1)", 2.5},
                                                             {"pi", std::numbers::pi}};
  for (const auto& [text, expected] : at_three) EXPECT_EQ(value(text, 3), expected) << text;
}

TEST(Parser, FunctionsObeyTheirIdentities) {
  for (const char* zero : {"sin(x)^2 + cos(x)^2 - 1",
                           "tan(x) - sin(x)/cos(x)",
                           "sin(asin(x)) - x",
                           "cos(acos(x)) - x",
                           "tan(atan(x)) - x",
                           "atan2(x, -1) - pi + atan(x)",
                           "sinh(x) + cosh(x) - exp(x)",
                           "tanh(x) - sinh(x)/cosh(x)",
                           "asinh(sinh(x)) - x",
                           "acosh(cosh(x)) - x",
                           "atanh(tanh(x)) - x",
                           "log(exp(x)) - x",
                           "10^log10(x) - x",
                           "cbrt(-x)^3 + x",
                           "erf(x) + erfc(x) - 1",
                           "erf(20*x) - 1",
                           "floor(x) + ceil(x) - 1",
                           "floor(-x) + 1",
                           "hypot(3*x, 4*x) - 5*x",
                           "pow(x, 0.5) - sqrt(x)",
                           "abs(-x) - x"}) {
    EXPECT_NEAR(value(zero, 0.6), 0, 1e-15) << zero;
  }
}

TEST(Parser, ErrorsPointAtTheFault) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {"", "7:10: the formula is empty"},
      {"1 + xx", "7:14: unknown name 'xx'"},
      {"1 + sine(x)", "7:14: unknown function 'sine'"},
      {"2x", "7:11: expected an operator, but found 'x'"},
      {"x*(1 + y", "7:12: this '(' is never closed"},
      {"x + ", "7:13: the formula ends where a value should follow"},
      {"x)", "7:11: expected an operator, but found ')'"},
      {"1 +\n  * 2", "8:3: expected a value, but found '*'"},
      {"y + atan2(x)", "7:14: atan2() takes 2 arguments, but has 1"},
      {"max(x)", "7:10: max() takes 2 or more arguments"},
      {"sin x", "7:10: 'sin' is a function"},
      {"x(2)", "7:10: 'x' is not a function"},
      {"1e999", "7:10: the number is outside the range"},
      {"x \u2212 1", "7:12: unexpected '\u2212'"},
      {"x > 0 && y > 0", "7:16: unexpected '&'"},
      {"x + dt(y)", "7:14: dt() is not allowed here"}};
  for (const auto& [text, message] : faults) {
    EXPECT_PRED_FORMAT2(testing::IsSubstring, "case.toml:" + message, refusal(text));
  }
  EXPECT_EQ(refusal("1 + sqr(x)"),
            "case.toml:7:14: unknown function 'sqr'\n    1 + sqr(x)\n        ^\n  hint: did you "
            "mean 'sqrt'?");
}

TEST(Parser, AnEquationIsTheDifferenceOfItsSides) {
  EXPECT_EQ(at(parse_equation({"x*y = 1 - x"}, scope()), 2, 3), 7);
  for (const char* text : {"x + y", "x == y", "x > y"}) {
    EXPECT_PRED_FORMAT2(testing::IsSubstring, "needs one '='", refusal(text, parse_equation));
  }
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "7:16: an equation has only one",
                      refusal("x = y = 1", parse_equation));
}

TEST(Parser, AcceptsFormulasUpToItsLimitsOnly) {
  const auto brackets = [](int depth) {
    return std::string(depth, '(') + "x" + std::string(depth, ')');
  };
  EXPECT_EQ(value(brackets(max_formula_nesting), 2), 2);
  for (const auto& deep : {brackets(max_formula_nesting + 1), std::string(9000, '-') + "x"}) {
    EXPECT_PRED_FORMAT2(testing::IsSubstring, "nested too deeply", refusal(deep));
  }
  std::string sum = " x";
  while (sum.size() < max_formula_length) sum += "+x";
  EXPECT_EQ(at(derivative(parse(sum), "x")), max_formula_length / 2);
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "too long", refusal(sum + " "));
}

TEST(Parser, KnowsWhichNamesAreFree) {
  for (const char* name : {"Fr", "_a1", "e", "gamma"}) EXPECT_TRUE(is_free_name(name)) << name;
  for (const char* name : {"", "pi", "sin", "if", "and", "2a", "a-b"})
    EXPECT_FALSE(is_free_name(name)) << name;
  EXPECT_EQ(names_in("a1*1.e3 + f(2e5, b)"), (std::set<std::string>{"a1", "b", "f"}));
}

}  // namespace
}  // namespace brink::fixtures
