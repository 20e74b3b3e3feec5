#include "brink/base/quadrature.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <random>

namespace brink {
namespace {

using std::numbers::pi;

struct Average {
  double mean = 0;
  int evaluations = 0;
};

Average average(const std::function<double(double)>& function, double left, double right) {
  int evaluations = 0;
  const Profile profile = [&](double x, State& values) {
    ++evaluations;
    values[0] = function(x);
  };
  const double mean = cell_average(profile, 1, left, right)[0];
  return {mean, evaluations};
}

TEST(CellAverage, IsExactToRoundOffOnACoarseSmoothCell) {
  EXPECT_NEAR(average([](double x) { return std::exp(x); }, 0, 2).mean, std::expm1(2.0) / 2, 4e-15);
  EXPECT_NEAR(average([](double x) { return std::sin(40 * x); }, 0, 1).mean,
              (1 - std::cos(40.0)) / 40, 1e-15);
}

TEST(CellAverage, CostsSevenEvaluationsOnFineCellsEvenAtZeros) {
  for (const double width : {1e-3, 1e-5, 1e-8}) {
    for (const double left : {0.0, 0.25, 0.3, 0.5 - width / 3, 0.5, 1 - width}) {
      const auto wave = [](double x) { return std::sin(2 * pi * x); };
      EXPECT_EQ(average(wave, left, left + width).evaluations, 7) << left << " " << width;
    }
  }
}

TEST(CellAverage, FindsAJumpOrAKinkAnywhere) {
  std::mt19937_64 random(1);
  std::uniform_real_distribution<double> uniform;
  for (int trial = 0; trial < 400; ++trial) {
    const double near_face = std::pow(10.0, -12 * uniform(random));
    const double at = trial % 2 == 0 ? near_face : 1 - near_face;
    EXPECT_NEAR(average([&](double x) { return x < at ? 3 : 1; }, 0, 1).mean, 1 + 2 * at, 2e-13);
    EXPECT_NEAR(average([&](double x) { return std::abs(x - at); }, 0, 1).mean,
                (at * at + (1 - at) * (1 - at)) / 2, 2e-12);
  }
}

TEST(CellAverage, FindsTwoJumpsThatLookSymmetric) {
  const auto stairs = [](double x) { return x < 0.15 ? 0 : x < 0.75 ? 1 : 2; };
  EXPECT_NEAR(average(stairs, 0, 1).mean, 1.1, 1e-8);
}

TEST(CellAverage, TakesAJumpWithinRoundOffOfAFaceAsOnIt) {
  const auto step = [](double x) { return x < 0.3 ? 0.7 : 0.0; };
  EXPECT_EQ(average(step, 0.2, 0.1 + 0.2).mean, 0.7);
  EXPECT_EQ(average(step, std::nextafter(0.3, 0.0), 0.4).mean, 0.0);
}

TEST(CellAverage, KeepsAConstantExactBesideAJump) {
  const Profile profile = [](double x, State& values) { values = {x < 0.37 ? 1.0 : 0.0, 0.1}; };
  EXPECT_EQ(cell_average(profile, 2, 0.3, 0.4)[1], 0.1);
}

TEST(CellAverage, GivesUpQuicklyOnNoise) {
  std::mt19937_64 random(2);
  std::uniform_real_distribution<double> uniform;
  const Average faint = average([&](double) { return 1 + 1e-11 * uniform(random); }, 0, 1);
  EXPECT_NEAR(faint.mean, 1, 1e-11);
  EXPECT_LT(faint.evaluations, 100);
  const Average loud = average([&](double) { return uniform(random); }, 0, 1);
  EXPECT_NEAR(loud.mean, 0.5, 0.1);
  EXPECT_LT(loud.evaluations, 1500);
}

TEST(CellAverage, PassesOnValuesThatAreNotFinite) {
  EXPECT_TRUE(std::isnan(average([](double x) { return std::sqrt(x - 0.01); }, 0, 1).mean));
}

}  // namespace
}  // namespace brink
