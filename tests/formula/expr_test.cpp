#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "fixtures.hpp"

namespace brink::fixtures {
namespace {

/// Empty beside a jump, a kink or a pole, where differences of two widths disagree.
std::optional<double> central_difference(const Expr& f, double x, double y) {
  const Program program({f}, {"x", "y"});
  const auto near = [&](double offset) {
    double result = 0;
    program(std::array{x + offset, y}.data(), &result);
    return result;
  };
  const double h = 1e-5;
  const double narrow = (near(h) - near(-h)) / (2 * h);
  const double wide = (near(2 * h) - near(-2 * h)) / (4 * h);
  const bool smooth =
      std::abs(near(0)) < 1e3 && std::abs(narrow) < 1e3 && std::abs(narrow - wide) < 1e-7;
  return smooth ? std::optional(narrow) : std::nullopt;
}

TEST(Derivative, OfEachOperationMatchesDifferences) {
  for (const std::string& form : forms) {
    const std::array<std::string, 4> operands{"(x*x)", "(0.3 + x/3)", "(2 - x)", "(3*x)"};
    std::string text;
    std::size_t used = 0;
    for (const char c : form) text += c == '@' ? operands[used++] : std::string(1, c);
    int compared = 0;
    for (const double x : {-0.6, 0.45, 0.8, 1.3}) {
      const auto expected = central_difference(parse(text), x, 0);
      if (!expected) continue;
      EXPECT_NEAR(at(derivative(parse(text), "x"), x), *expected, 1e-6) << text << " at " << x;
      ++compared;
    }
    EXPECT_GT(compared, 0) << text;
  }
}

TEST(Derivative, OfRandomFormulasMatchesDifferences) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> point(-2, 2);
  int varying = 0;
  for (int trial = 0; trial < 10000; ++trial) {
    const std::string text = random_formula(random, 4);
    const double x = point(random);
    const double y = point(random);
    const Expr f = parse(text);
    const auto expected = central_difference(f, x, y);
    const double exact = at(derivative(f, "x"), x, y);
    // An infinite part, as in atan(x/0), leaves the chain rule without an answer.
    if (!expected || (std::abs(*expected) < 1e-9 && std::isnan(exact))) continue;
    EXPECT_NEAR(exact, *expected, 1e-6) << text << " at " << x << ", " << y;
    varying += *expected != 0 ? 1 : 0;
  }
  EXPECT_GT(varying, 1500);
}

TEST(Derivative, IsZeroOnTheFlatSideOfAWeirLaw) {
  for (const char* text :
       {"max(0, x)^1.5", "max(x, 0)^1.5", "max(0, x)^(5/3)", "x*sqrt(2*max(0, x))",
        "sqrt(max(0, x))*x", "max(0, x)^1.25", "if(x > 0, x^2.5, 0)", "abs(min(0, -x))^1.5"}) {
    for (const double x : {-1.0, 0.0})
      EXPECT_EQ(at(derivative(parse(text), "x"), x), 0) << text << " at " << x;
  }
  for (const char* text :
       {"sqrt(max(0, x))", "cbrt(max(0, x))", "max(0, x)^0.3", "max(0, x)^0.75"}) {
    EXPECT_EQ(at(derivative(parse(text), "x"), -1), 0) << text;
  }
  EXPECT_TRUE(std::isinf(at(derivative(parse("sqrt(x)"), "x"), 0)));
}

TEST(Derivative, IsConstantWhereTheFormulaIsAffine) {
  EXPECT_EQ(derivative(parse("sqrt(y)/log(y) + q(y)"), "x").constant(), 0.0);
  EXPECT_EQ(derivative(parse("3*x - x/4 + sin(y)"), "x").constant(), 2.75);
}

TEST(Substitute, TakesASquareOutOfRoots) {
  const Expr c = Expr::nonnegative("y");
  const std::vector<std::pair<std::string, double>> slopes_at_zero{
      {"sqrt(x)", 1},   {"sqrt(9*x)", 3}, {"sqrt(x*9)", 3},   {"sqrt(x/9)", 1.0 / 3},
      {"(4*x)^0.5", 2}, {"x^1.5", 0},     {"sqrt(2*x^3)", 0}, {"sqrt(max(x, 0))", 1}};
  for (const auto& [text, slope] : slopes_at_zero) {
    const Expr f = substitute(parse(text), {{"x", c * c}});
    EXPECT_DOUBLE_EQ(at(derivative(f, "y"), 0, 0), slope) << text;
    EXPECT_DOUBLE_EQ(at(f, 0, 1.5), value(text, 2.25)) << text;
  }
  EXPECT_EQ(value("sqrt(x*x)", -2), 2);
}

TEST(Substitute, ReplacesAllAtOnceAndFolds) {
  const Expr swapped =
      substitute(parse("x - 2*y"), {{"x", Expr::variable("y")}, {"y", Expr::variable("x")}});
  EXPECT_EQ(at(swapped, 1, 5), 3);
  const Expr chosen = substitute(parse("if(y > 0, 2*y, q(x)) + (y - 1)*x"), {{"y", 1.0}});
  EXPECT_EQ(chosen.constant(), 2.0);
  EXPECT_TRUE(parse("q(x)").uses_table());
  EXPECT_EQ(parse("0/x + y").variables(), std::set<std::string>{"y"});
}

TEST(Expr, ExpandedPowersAgreeWithPow) {
  for (int quarters = -40; quarters <= 40; ++quarters) {
    const double expected = std::pow(1.7, quarters / 4.0);
    EXPECT_NEAR(at(pow(Expr::variable("x"), quarters / 4.0), 1.7) / expected, 1, 1e-15) << quarters;
  }
}

TEST(Expr, LongSharedChainsStayCheap) {
  constexpr int links = 50'000;  // Written out, the formula would have 2^links terms.
  Expr chain = Expr::variable("x");
  for (int i = 0; i < links; ++i) chain = (chain + chain) * 0.5;
  EXPECT_EQ(at(derivative(chain * chain, "x"), 3), 6);
  EXPECT_EQ(substitute(chain, {{"x", 2.0}}).constant(), 2.0);
}

TEST(Expr, NotANumberIsLostOnlyWhereTheResultIsDecided) {
  for (const char* text : {"max(x, y)", "max(y, x)", "min(x, y)", "min(y, x)", "x < y", "x >= y",
                           "x != y", "not x", "sign(x)", "if(x, 1, 2)", "x and y", "x or y - 1",
                           "y^x", "max(0, q(y + 9))", "max(y, q(9))"}) {
    EXPECT_TRUE(std::isnan(value(text, not_a_number, 1))) << text;
  }
  for (const char* text :
       {"if(y > 0, 1, x)", "if(y < 0, x, 1)", "x or y", "y or x", "not (x and y < 0)"}) {
    EXPECT_EQ(value(text, not_a_number, 1), 1) << text;
  }
}

TEST(Margin, IsPositiveExactlyWhereTheConditionHolds) {
  for (const char* text :
       {"x > y", "x >= y", "x < 1", "x <= 1", "not x < y", "not x <= y", "0 < x <= y",
        "not (x > 0 and y >= 1)", "x > 1 or not (y > 0 or x <= 0)", "1 < 2", "x > 0 and 2 < 1",
        "x >= 0 and q(x) > 2", "x < 0 or q(x) > 2"}) {
    const auto distance = margin(parse(text));
    ASSERT_TRUE(distance) << text;
    for (const double x : {-1, 0, 1, 2}) {
      for (const double y : {-1, 0, 1, 2}) {
        EXPECT_FALSE(std::isnan(at(*distance, x, y))) << text;
        EXPECT_EQ(at(*distance, x, y) > 0, value(text, x, y) == 1)
            << text << " at " << x << ", " << y;
      }
    }
  }
  EXPECT_EQ(at(margin(parse("x > 1 and y < 5")).value(), 1.25, 0), 0.25);
  for (const char* text : {"x", "x == y", "x > 0 and y", "(x > 0) + 1"})
    EXPECT_FALSE(margin(parse(text))) << text;
}

}  // namespace
}  // namespace brink::fixtures
