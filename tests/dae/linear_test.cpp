#include "brink/dae/linear.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

namespace brink {
namespace {

TEST(SolveLinear, SolvesEverySizeInAnyUnits) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> any(-1, 1);
  for (int n = 1; n <= max_unknowns; ++n) {
    Matrix a{};
    Vector scale{};
    Vector x{};
    for (double& size : scale) size = std::pow(10, 15 * any(random));
    for (int i = 0; i < n; ++i) {
      const double unit = std::pow(10, 15 * any(random));
      for (int j = 0; j < n; ++j) {
        a[i][j] = unit * (any(random) + (i + j == n - 1 ? n + 1 : 0)) / scale[j];
        x[i] += a[i][j] * scale[j] * (j + 1);
      }
    }
    ASSERT_EQ(solve_linear(n, a, x, scale), Outcome::solved);
    for (int j = 0; j < n; ++j) EXPECT_NEAR(x[j] / scale[j], j + 1, 1e-13);
  }
}

TEST(SolveLinear, TakesNoScaleForZero) {
  for (const double tiny : {1e-17, 1e-300, 1e-320, 0.0}) {
    for (const Vector& scale : {Vector{1, 1, tiny}, {tiny, 1, 1}, {tiny, tiny, tiny}}) {
      Matrix a{{{2, 0, 0}, {-0.3, -1, 1}, {2, 1, 0}}};
      Vector x{2, 0.7, 4};
      ASSERT_EQ(solve_linear(3, a, x, scale), Outcome::solved) << tiny;
      for (int j = 0; j < 3; ++j) EXPECT_NEAR(x[j], j + 1, 1e-15) << tiny;
    }
  }
}

TEST(SolveLinear, TellsASmallDifferenceFromRoundOff) {
  const auto outcome = [](double corner) {
    Matrix a{{{1, 1}, {1, corner}}};
    Vector x{1, 2};
    return solve_linear(2, a, x, {1, 1});
  };
  EXPECT_EQ(outcome(1 + 1e-13), Outcome::solved);
  EXPECT_EQ(outcome(1 + 1e-15), Outcome::singular);
  EXPECT_EQ(outcome(1), Outcome::singular);
  EXPECT_EQ(outcome(NAN), Outcome::not_finite);
}

/// Seeded sparse matrices, in units that the scales know nothing of.
class AnyUnits : public testing::Test {
 protected:
  static constexpr int trials = 4000;

  double any() { return std::uniform_real_distribution<double>(-1, 1)(random); }
  int below(int n) { return std::uniform_int_distribution<int>(0, n - 1)(random); }

  /// The rows of a diagonally dominant matrix, in any order.
  Matrix regular(int n) {
    Matrix a{};
    const double sparsity = any();
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < n; ++j) {
        if (j == i || any() < sparsity) continue;
        a[i][j] = any();
        a[i][i] += std::abs(a[i][j]);
      }
      a[i][i] += 1;
    }
    std::shuffle(a.begin(), a.begin() + n, random);
    return a;
  }

  /// Solves for x_j = j + 1 in other units, and converts the answer back.
  Outcome solve(int n, Matrix a, Vector& x) {
    Vector unit;
    Vector scale;
    for (double& size : unit) size = std::pow(10, 60 * any());
    scale.fill(1);
    for (int i = 0; i < n; ++i) {
      const double row_unit = std::pow(10, 60 * any());
      x[i] = 0;
      for (int j = 0; j < n; ++j) {
        x[i] += row_unit * a[i][j] * (j + 1);
        a[i][j] *= row_unit / unit[j];
      }
    }
    const Outcome outcome = solve_linear(n, a, x, scale);
    for (int j = 0; j < n; ++j) x[j] /= unit[j];
    return outcome;
  }

  std::mt19937 random{2};
};

TEST_F(AnyUnits, ARegularSystemIsSolved) {
  for (int trial = 0; trial < trials; ++trial) {
    const int n = 1 + trial % max_unknowns;
    Vector x{};
    ASSERT_EQ(solve(n, regular(n), x), Outcome::solved) << "trial " << trial;
    for (int j = 0; j < n; ++j) ASSERT_NEAR(x[j], j + 1, 1e-5) << "trial " << trial;
  }
}

TEST_F(AnyUnits, ARowThatCombinesOthersIsSingular) {
  for (int trial = 0; trial < trials; ++trial) {
    const int n = 2 + trial % (max_unknowns - 1);
    Matrix a = regular(n);
    const int terms = 1 + below(n - 1);
    a[0].fill(0);
    for (int i = 1; i <= terms; ++i) {
      const double weight = any();
      for (int j = 0; j < n; ++j) a[0][j] += weight * a[i][j];
    }
    std::shuffle(a.begin(), a.begin() + n, random);
    Vector x{};
    ASSERT_EQ(solve(n, a, x), Outcome::singular) << "trial " << trial;
    Vector ones;
    ones.fill(1);
    x = ones;
    ASSERT_EQ(solve_linear(n, a, x, ones), Outcome::singular) << "trial " << trial;
  }
}

}  // namespace
}  // namespace brink
