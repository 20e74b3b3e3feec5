#include "formula/shape.hpp"

#include <gtest/gtest.h>

#include <bit>
#include <cmath>

#include "fixtures.hpp"
#include "formula/structure.hpp"

namespace brink::fixtures {
namespace {

/// A NaN's own bits mean nothing.
std::uint64_t bits(double value) {
  return std::isnan(value) ? 1 : std::bit_cast<std::uint64_t>(value);
}

/// With x fixed.
Shape shape_of(const std::string& text) {
  return {Program({parse(text)}, {"x", "y"}), {true, false}};
}

TEST(Shape, WithItsCoefficientsGivesTheProgramsBits) {
  std::mt19937 random(3);
  std::uniform_real_distribution<double> point(-3, 3);
  for (int trial = 0; trial < 1500; ++trial) {
    const std::string text = random_formula(random, 4);
    const Expr f = parse(text);
    const Exprs formulas{f, derivative(f, "y"), f, 1.0, 2.5, parse("x"), parse("y")};
    const Program whole(formulas, {"x", "y"});
    const Shape shape(whole, {true, false});

    std::vector<std::string> names(shape.coefficient_count());
    for (std::size_t k = 0; k < names.size(); ++k) names[k] = std::to_string(k);
    const Exprs left = shape.formulas({Expr(), parse("y")}, symbols(names));
    names.emplace_back("y");
    const Program rest(left, names);
    for (const double x : {0.0, point(random)}) {
      const std::array inputs{x, point(random)};
      std::vector<double> values;
      shape.add_coefficients(inputs.data(), values);
      values.push_back(inputs[1]);
      std::vector<double> expected(formulas.size());
      std::vector<double> found(formulas.size());
      whole(inputs.data(), expected.data());
      rest(values.data(), found.data());
      for (std::size_t k = 0; k < formulas.size(); ++k)
        ASSERT_EQ(bits(found[k]), bits(expected[k])) << text << ", output " << k;
    }
  }
}

TEST(Shape, IsTheSameWhateverIsFixed) {
  const Shape::Key key = shape_of("3*sqrt(y) - 7").key();
  EXPECT_EQ(shape_of("3*sqrt(y) - 3").key(), key);
  EXPECT_EQ(shape_of("sqrt(y)*exp(-x) - q(x)/2").key(), key);
  EXPECT_NE(shape_of("3*sqrt(y) + 7").key(), key);
  EXPECT_NE(shape_of("7 - 3*sqrt(y)").key(), key);
  EXPECT_NE(shape_of("3*sqrt(y) - y").key(), key);
}

TEST(Shape, TellsTablesApart) {
  // Each parse() has a table of its own.
  const Program one({parse("q(y)")}, {"x", "y"});
  const Program other({parse("q(y)")}, {"x", "y"});
  EXPECT_NE(Shape(one, {true, false}).key(), Shape(other, {true, false}).key());
}

TEST(Algebra, PivotsAtEachEvaluation) {
  const Formulas matrix{
      {parse("x"), 1.0, 0.0}, {1.0, parse("y"), 2.0}, {0.0, 3.0, parse("x*y + 1")}};
  const Exprs wanted{1.0, -2.0, 0.5};
  Formulas sums;
  for (const Expr& sum : times(matrix, wanted)) sums.push_back({sum});
  const Formulas found = solve_pivoted(matrix, sums);
  for (const auto& [x, y] : {std::pair{0.0, 1.0}, {1e-20, 2.0}, {1.0, 1.0}, {5.0, 0.0}}) {
    for (std::size_t k = 0; k < wanted.size(); ++k)
      EXPECT_NEAR(at(found[k][0], x, y), at(wanted[k]), 1e-14) << x << ", " << y;
  }
}

TEST(Algebra, QuotientsByOneDivisorShareADivision) {
  const Expr shared = by_reciprocals(parse("x/y + sin(x/y/3) - (x + 1)/y"));
  EXPECT_NEAR(at(shared, 0.7, 1.3), std::sin(0.7 / 3.9) - 1 / 1.3, 1e-15);
  const Program program({shared}, {"x", "y"});
  EXPECT_EQ(std::ranges::count(program.code().begin, program.code().end, formula::Op::divide,
                               &formula::Instruction::op),
            1);
}

}  // namespace
}  // namespace brink::fixtures
