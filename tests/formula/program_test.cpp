#include <gtest/gtest.h>

#include <bit>
#include <cmath>

#include "brink/formula/rows.hpp"
#include "fixtures.hpp"
#include "formula/algebra.hpp"
#include "formula/assembler.hpp"

namespace brink::fixtures {
namespace {

bool same_bits(double a, double b) {
  return std::bit_cast<std::uint64_t>(a) == std::bit_cast<std::uint64_t>(b) ||
         (std::isnan(a) && std::isnan(b));
}

template <class V>
void expect_rows_match_points(const std::vector<Expr>& formulas, std::mt19937& random, int count) {
  const Program program(formulas, {"x", "y"});
  const std::array special{0.0, -0.0,         1.0,
                           2.0, not_a_number, std::numeric_limits<double>::infinity()};
  std::uniform_real_distribution<double> point(-3, 3);
  // One cell on each side makes the rows unaligned, and shows a write past their ends.
  std::vector<std::vector<double>> rows(2 + formulas.size(), std::vector<double>(count + 2, 7.0));
  std::vector<double*> starts;
  starts.reserve(rows.size());
  for (auto& row : rows) starts.push_back(row.data() + 1);
  for (int i = 0; i < 2 * count; ++i) {
    starts[i % 2][i / 2] = random() % 3 == 0 ? special[random() % special.size()] : point(random);
  }
  evaluate_rows<V>(program, starts.data(), starts.data() + 2, count);

  std::vector<double> expected(formulas.size());
  for (int i = 0; i < count; ++i) {
    program(std::array{starts[0][i], starts[1][i]}.data(), expected.data());
    for (std::size_t k = 0; k < formulas.size(); ++k) {
      ASSERT_PRED2(same_bits, starts[2 + k][i], expected[k])
          << "output " << k << " at " << starts[0][i] << ", " << starts[1][i];
    }
  }
  for (const auto& row : rows) EXPECT_TRUE(row.front() == 7 && row.back() == 7);
}

TEST(Rows, GiveTheBitsOfSinglePoints) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 1500; ++trial) {
    const std::string text = random_formula(random, 4);
    SCOPED_TRACE(text);
    const Expr f = parse(text);
    const std::vector<Expr> formulas{f, derivative(f, "x"), f, 2.0, Expr::variable("y"), f * f};
    const int count = trial % 50 == 0 ? 600 : 40;
    expect_rows_match_points<double>(formulas, random, count);
    expect_rows_match_points<xsimd::batch<double>>(formulas, random, count);
  }
}

/// Runs a program as machine code for so many lanes, and returns false if there is none.
bool expect_code_matches_interpreter(const std::vector<Expr>& formulas, std::mt19937& random,
                                     int lanes) {
  const Program program(formulas, {"x", "y"});
  const formula::MachineCode run = formula::assemble(program.code(), lanes);
  if (run == nullptr) return false;
  constexpr int count = 24;
  const std::array special{0.0, -0.0, 1.0, 2.0, not_a_number, HUGE_VAL};
  std::uniform_real_distribution<double> point(-3, 3);
  std::vector<std::vector<double>> rows(2 + formulas.size(), std::vector<double>(count + 2, 7.0));
  std::vector<double*> starts;
  starts.reserve(rows.size());
  for (auto& row : rows) starts.push_back(row.data() + 1);
  for (int i = 0; i < 2 * count; ++i)
    starts[i % 2][i / 2] = random() % 3 == 0 ? special[random() % special.size()] : point(random);
  if (lanes > 1) run(program.code(), starts.data(), starts.data() + 2, count);
  std::vector<double> expected(formulas.size());
  std::vector<double> found(formulas.size());
  for (int i = 0; i < count; ++i) {
    const std::array at{starts[0][i], starts[1][i]};
    program(at.data(), expected.data());
    if (lanes == 1) run(program.code(), at.data(), found.data(), 1);
    for (std::size_t k = 0; k < formulas.size(); ++k)
      EXPECT_PRED2(same_bits, lanes == 1 ? found[k] : starts[2 + k][i], expected[k]) << lanes;
  }
  for (const auto& row : rows) EXPECT_TRUE(row.front() == 7 && row.back() == 7);
  return true;
}

TEST(MachineCode, GivesTheBitsOfTheInterpreter) {
  std::mt19937 random(3);
  std::vector<Expr> earlier;
  for (int trial = 0; trial < 1500 && !HasFailure(); ++trial) {
    const std::string text = random_formula(random, 4);
    SCOPED_TRACE(text);
    const Expr f = parse(text);
    std::vector<Expr> formulas{f, derivative(f, "x"), f, 2.0, select(is_positive(f), f * f, 3.0)};
    formulas.insert(formulas.end(), {lesser(f, formulas[1]), greater(f, formulas[1])});
    earlier.push_back(f);
    if (earlier.size() == 50) {
      // These are all needed twice, which is more than any processor has registers for.
      Expr sum;
      for (const Expr& one : earlier) sum = sum + is_positive(one);
      for (const Expr& one : std::exchange(earlier, {})) formulas.push_back(one * sum);
    }
    if (!expect_code_matches_interpreter(formulas, random, 1)) GTEST_SKIP() << "no machine code";
    for (const int lanes : {4, 8}) expect_code_matches_interpreter(formulas, random, lanes);
  }
}

/// x + 1, x + 2, ... are all held until the sum of their squares is known.
Expr wide_formula(int terms) {
  std::vector<Expr> parts;
  Expr sum;
  for (int i = 1; i <= terms; ++i) parts.push_back(Expr::variable("x") + i);
  for (const Expr& part : parts) sum = sum + part * part;
  for (const Expr& part : parts) sum = sum - part;
  return sum;
}

TEST(Program, HoldsManyValuesUpToItsLimit) {
  const double n = formula::max_registers - 2;
  const Expr wide = wide_formula(static_cast<int>(n));
  EXPECT_EQ(at(wide, 0), (n - 1) * n * (n + 1) / 3);
  std::mt19937 random(3);
  expect_rows_match_points<xsimd::batch<double>>({wide}, random, 64);
  EXPECT_THROW(Program({wide_formula(formula::max_registers + 1)}, {"x"}), InputError);
}

TEST(Program, ComputesSharedPartsOnce) {
  const Program program({parse("sqrt(x*y) + 1"), parse("2 - sqrt(y*x)")}, {"x", "y"});
  EXPECT_EQ(program.code().end - program.code().begin, 4);
  EXPECT_EQ(program.code().registers, 1);
}

TEST(Program, RefusesAVariableThatIsNoInput) {
  EXPECT_THROW(Program({parse("x + y")}, {"x"}), InputError);
}

TEST(Program, ExplainsTheFaultThatReachesTheResult) {
  const auto explain = [](const char* text, double x) {
    return Program({1.0, parse(text)}, {"x"}).explain(&x);
  };
  EXPECT_EQ(explain("1 + sqrt(x)", 4), "");
  EXPECT_EQ(explain("1 + sqrt(x)", -4), "sqrt(-4) is not a number");
  EXPECT_EQ(explain("if(x > 0, sqrt(x), 3/(x + 1))", -1), "division by zero in 3/0");
  EXPECT_EQ(explain("x + log(0)", 1), "log(0) is infinite");
  EXPECT_EQ(explain("2*x", not_a_number), "'x' is not a number");
  for (const char* part :
       {"'q' (flood.csv) is read at 5, outside its range 0 to 3", "\"hold\"", "\"repeat\""}) {
    EXPECT_PRED_FORMAT2(testing::IsSubstring, part, explain("max(0, q(x + 1))", 4));
  }
}

Table table(Table::Outside outside) { return {"q", "q.csv", {1, 2, 4}, {0.1, 0.7, 0.3}, outside}; }

TEST(Table, PassesThroughItsPointsAndEndsThere) {
  const Table q = table(Table::Outside::error);
  EXPECT_EQ(q.value(1), 0.1);
  EXPECT_EQ(q.value(2), 0.7);
  EXPECT_EQ(q.value(4), 0.3);
  EXPECT_DOUBLE_EQ(q.value(3), 0.5);
  EXPECT_DOUBLE_EQ(q.slope(2), -0.2);
  EXPECT_EQ(q.value(std::nextafter(4.0, 5.0)), 0.3);
  for (const double x : {1 - 1e-12, 4 + 1e-12, not_a_number}) {
    EXPECT_TRUE(std::isnan(q.value(x)) && std::isnan(q.slope(x))) << x;
  }
}

TEST(Table, HoldsOrRepeatsOnRequest) {
  const Table held = table(Table::Outside::hold);
  EXPECT_EQ(held.value(-5), 0.1);
  EXPECT_EQ(held.value(50), 0.3);
  EXPECT_EQ(held.slope(50), 0);
  EXPECT_TRUE(std::isnan(held.value(not_a_number)));
  const Table repeated = table(Table::Outside::repeat);
  for (const int periods : {-4, -1, 1, 1000}) {
    EXPECT_EQ(repeated.value(1.5 + 3 * periods), repeated.value(1.5));
    EXPECT_EQ(repeated.slope(3.25 + 3 * periods), repeated.slope(3.25));
  }
}

TEST(Table, AtAJumpHasTheValueAndSlopeOfItsRight) {
  const Table q("q", "", {0, 0, 1, 1, 3, 3}, {9, 0, 2, 5, 4, 7}, Table::Outside::hold);
  EXPECT_DOUBLE_EQ(q.value(std::nextafter(1.0, 0.0)), 2);
  EXPECT_EQ(q.value(1), 5);
  EXPECT_EQ(q.slope(1), -0.5);
  EXPECT_EQ(q.value(-1), 9);
  EXPECT_EQ(q.value(0), 0);
  EXPECT_EQ(q.slope(0), 2);
  EXPECT_EQ(q.value(3), 7);
  EXPECT_EQ(q.slope(3), -0.5);
  EXPECT_EQ(q.value(4), 7);
  EXPECT_THROW(Table("q", "", {0, 1, 1, 1}, {1, 2, 3, 4}), InputError);
}

TEST(Table, RefusesPointsThatMakeNoFunction) {
  EXPECT_THROW(Table("q", "", {0}, {1}), InputError);
  EXPECT_THROW(Table("q", "", {0, 0}, {1, 2}), InputError);
  EXPECT_THROW(Table("q", "", {0, 1}, {1, not_a_number}), InputError);
}

}  // namespace
}  // namespace brink::fixtures
