#include "brink/dae/stepper.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <limits>
#include <stdexcept>

namespace brink {
namespace {

using Rows = std::function<void(const Vector& v, Vector& values, Matrix& matrix)>;

/// A system whose constraints do not depend on time.
struct Law final : Dae {
  Law(int unknowns, int constraints) : n(unknowns), m(constraints) { scale.fill(1); }

  [[nodiscard]] int unknowns() const override { return n; }
  [[nodiscard]] int constraints() const override { return m; }
  void differential(const Vector& v, Matrix& mass, Vector& rate) override { flow(v, rate, mass); }
  void algebraic(const Vector& v, Vector& residual, Matrix& jacobian) override {
    ++evaluations;
    constraint(v, residual, jacobian);
  }
  void algebraic_rate(const Vector&, Vector& rate) override { rate.fill(0); }
  void scales(const Vector&, Vector& result) const override { result = scale; }
  [[nodiscard]] bool affine() const override { return linear; }

  int n;
  int m;
  Rows flow;
  Rows constraint;
  Vector scale{};
  bool linear = false;
  int evaluations = 0;
};

/// (cos t, sin t), with x and y measured in units of 1/a and 1/b.
Law rotation(double a = 1, double b = 1) {
  Law law(2, 1);
  law.scale = {a, b};
  law.flow = [=](const Vector& v, Vector& rate, Matrix& mass) {
    mass[0] = {-v[1], v[0]};
    rate[0] = a * b;
  };
  law.constraint = [=](const Vector& v, Vector& g, Matrix& jacobian) {
    const double ratio = a * a / (b * b);
    g[0] = v[0] * v[0] + ratio * v[1] * v[1] - a * a;
    jacobian[0] = {2 * v[0], 2 * ratio * v[1]};
  };
  return law;
}

Law scalar(const std::function<double(double)>& g, const std::function<double(double)>& slope) {
  Law law(1, 1);
  law.constraint = [=](const Vector& v, Vector& residual, Matrix& jacobian) {
    residual[0] = g(v[0]);
    jacobian[0][0] = slope(v[0]);
  };
  return law;
}

Law square_root_equal_to(double value) {
  return scalar([=](double x) { return std::sqrt(x) - value; },
                [](double x) { return 0.5 / std::sqrt(x); });
}

struct March {
  DaeStepper::History history;
  Vector v{};
  DaeStepper::Extras extras{};

  Outcome advance(Projection projection, int order, Dae& dae, double dt, int steps) {
    const Tableau& tableau = ssp_tableau(order);
    DaeStepper stepper(projection, tableau, extras);
    for (int step = 0; step < steps; ++step) {
      stepper.begin(v, dt, history);
      for (int s = 0; s < tableau.size(); ++s) {
        const Outcome outcome = stepper.stage(s, dae, dae);
        if (outcome != Outcome::solved) return outcome;
      }
      v = stepper.value(tableau.size());
      history = stepper.history();
    }
    return Outcome::solved;
  }
};

March from(const Vector& v) { return {{}, v}; }

Outcome settle(Dae& dae, Vector& v) {
  return DaeStepper(Projection::rknr, ssp_tableau(2)).settle(dae, v);
}

class EveryScheme : public testing::TestWithParam<int> {
 protected:
  const Projection projection = static_cast<Projection>(GetParam());
};

INSTANTIATE_TEST_SUITE_P(All, EveryScheme, testing::Range(0, 9),
                         [](const auto& instance) { return projection_names()[instance.param]; });

TEST_P(EveryScheme, GoesRoundACircleAtSecondOrder) {
  Law law = rotation();
  const auto error = [&](int steps) {
    March march = from({1, 0});
    EXPECT_EQ(march.advance(projection, 2, law, 5.0 / steps, steps), Outcome::solved);
    if (projection != Projection::rk0 && projection != Projection::rknr_explicit) {
      EXPECT_NEAR(std::hypot(march.v[0], march.v[1]), 1, 2e-15);
    }
    return std::hypot(march.v[0] - std::cos(5), march.v[1] - std::sin(5));
  };
  EXPECT_GT(std::log2(error(400) / error(1600)) / 2, 1.9);
}

TEST_P(EveryScheme, DoesNotDependOnUnits) {
  Law plain = rotation();
  Law odd = rotation(1e-9, 3e11);
  March first = from({1, 0});
  March second = from({1e-9, 0});
  ASSERT_EQ(first.advance(projection, 3, plain, 0.1, 30), Outcome::solved);
  ASSERT_EQ(second.advance(projection, 3, odd, 0.1, 30), Outcome::solved);
  EXPECT_NEAR(second.v[0] / 1e-9, first.v[0], 1e-13);
  EXPECT_NEAR(second.v[1] / 3e11, first.v[1], 1e-13);
}

TEST_P(EveryScheme, RestartsFromItsHistoryBitForBit) {
  Law law = rotation();
  March whole = from({1, 0});
  March broken = whole;
  ASSERT_EQ(whole.advance(projection, 4, law, 0.02, 20), Outcome::solved);
  for (int i = 0; i < 20; ++i)
    ASSERT_EQ(broken.advance(projection, 4, law, 0.02, 1), Outcome::solved);
  EXPECT_EQ(whole.v, broken.v);
}

TEST_P(EveryScheme, WithoutConstraintsIsThePlainRungeKuttaMethod) {
  Law law(1, 0);
  law.flow = [](const Vector& v, Vector& rate, Matrix& mass) {
    mass[0][0] = 2;
    rate[0] = 2 * v[0];
  };
  March march = from({1});
  ASSERT_EQ(march.advance(projection, 3, law, 0.5, 2), Outcome::solved);
  EXPECT_NEAR(march.v[0], std::pow(1 + 0.5 + 0.25 / 2 + 0.125 / 6, 2), 2e-15);
}

TEST_P(EveryScheme, WithoutDifferentialRowsSolvesTheLaw) {
  Law law = square_root_equal_to(3);
  March march = from({8});
  ASSERT_EQ(march.advance(projection, 2, law, 0.1, 1), Outcome::solved);
  EXPECT_NEAR(march.v[0], projection == Projection::rk0 ? 8 : 9, 1e-14);
}

TEST_P(EveryScheme, ReportsDependentRowsAndValuesThatAreNotFinite) {
  Law law = rotation();
  law.flow = [](const Vector&, Vector& rate, Matrix& mass) {
    mass[0] = {3, 0};
    rate[0] = 1;
  };
  EXPECT_EQ(from({1, 0}).advance(projection, 2, law, 0.1, 1), Outcome::singular);
  law.flow = [](const Vector&, Vector& rate, Matrix& mass) {
    mass[0] = {0, 1};
    rate[0] = NAN;
  };
  EXPECT_EQ(from({1, 0}).advance(projection, 2, law, 0.1, 1), Outcome::not_finite);
}

TEST(Newton, SurvivesATrialPointOutsideTheLawsDomain) {
  Law law = square_root_equal_to(0.01);
  March march = from({1});
  ASSERT_EQ(march.advance(Projection::rknr, 1, law, 1, 1), Outcome::solved);
  EXPECT_NEAR(march.v[0], 1e-4, 1e-15);
}

TEST(Newton, RefusesALawWithoutARoot) {
  Law parabola = scalar([](double x) { return x * x + 1e-9; }, [](double x) { return 2 * x; });
  Law steep = square_root_equal_to(-1e-3);
  Law nearly = square_root_equal_to(-1e-6);
  for (Law* law : {&parabola, &steep, &nearly}) {
    EXPECT_NE(from({0.7}).advance(Projection::rknr, 1, *law, 1, 1), Outcome::solved);
    Vector v{0.7};
    EXPECT_NE(settle(*law, v), Outcome::solved);
    EXPECT_EQ(v[0], 0.7);
  }
}

TEST(Newton, AcceptsStagnationOnlyNearRoundOff) {
  for (const double offset : {1e3, 1e9}) {
    Law law =
        scalar([=](double x) { return (x + offset) - offset - 0.1; }, [](double) { return 1; });
    const Outcome outcome = from({1}).advance(Projection::rknr, 1, law, 1, 1);
    EXPECT_EQ(outcome, offset == 1e3 ? Outcome::solved : Outcome::not_converged);
  }
}

TEST(Newton, PassesOnAnErrorThatTheLawThrows) {
  Law law = scalar([](double x) { return x < 2.1 ? throw std::range_error("table") : x * x - 4; },
                   [](double x) { return 2 * x; });
  EXPECT_THROW(from({20}).advance(Projection::rknr, 1, law, 1, 1), std::range_error);
}

TEST(Newton, TakesOneEvaluationForAnAffineLawAndTwoFromAGoodGuess) {
  Law wall = scalar([](double x) { return x; }, [](double) { return 1; });
  wall.linear = true;
  ASSERT_EQ(from({1}).advance(Projection::rknr, 1, wall, 1, 1), Outcome::solved);
  EXPECT_EQ(wall.evaluations, 1);

  Law law = rotation();
  March march = from({1, 0});
  ASSERT_EQ(march.advance(Projection::rknr, 2, law, 1e-4, 1), Outcome::solved);
  law.evaluations = 0;
  ASSERT_EQ(march.advance(Projection::rknr, 2, law, 1e-4, 100), Outcome::solved);
  EXPECT_EQ(law.evaluations, 2 * 2 * 100);
}

TEST(Newton, TakesNoMoreEvaluationsThroughSnes) {
  Law law = rotation();
  March march = from({1, 0});
  march.extras.shortcut = false;
  ASSERT_EQ(march.advance(Projection::rknr, 2, law, 1e-4, 1), Outcome::solved);
  law.evaluations = 0;
  ASSERT_EQ(march.advance(Projection::rknr, 2, law, 1e-4, 100), Outcome::solved);
  EXPECT_LE(law.evaluations, 2 * 2 * 100);
  EXPECT_NEAR(march.v[1], std::sin(101e-4), 1e-9);
}

TEST(Newton, AddsUpChangesNearRoundOff) {
  constexpr double ulp = std::numeric_limits<double>::epsilon();
  for (const bool shortcut : {false, true}) {
    // x' = 1, beside a law whose round-off is larger than a step's change in x.
    Law law(2, 1);
    law.flow = [](const Vector&, Vector& rate, Matrix& mass) {
      mass[0] = {1, 0};
      rate[0] = 1;
    };
    law.constraint = [](const Vector& v, Vector& g, Matrix& jacobian) {
      g[0] = v[1] - 1 + (v[1] > 1 ? 2 * ulp : -ulp);
      jacobian[0] = {0, 1};
    };
    March march = from({1, 1});
    march.extras.shortcut = shortcut;
    ASSERT_EQ(march.advance(Projection::rknr, 1, law, ulp, 100), Outcome::solved);
    EXPECT_EQ(march.v[0], 1 + 100 * ulp) << shortcut;
  }
}

TEST(Newton, LeavesAndReachesZeroWithScalesThatFollowTheValues) {
  for (const bool shortcut : {false, true}) {
    for (const double tiny : {1e-20, 1e-160, 1e-300, 1e-320}) {
      for (const auto& [start, goal] : {std::pair{tiny, 0.3}, {tiny, 3 * tiny}, {0.3, tiny}}) {
        SCOPED_TRACE(testing::Message() << start << " to " << goal << ", shortcut " << shortcut);
        Law law(2, 2);
        law.scale = {start, start};
        law.constraint = [p = goal](const Vector& v, Vector& g, Matrix& jacobian) {
          g = {v[0] - p, 0.7 * v[1] - v[0] * v[0]};
          jacobian[0] = {1, 0};
          jacobian[1] = {-2 * v[0], 0.7};
        };
        March march = from({start, start * start / 0.7});
        march.extras.shortcut = shortcut;
        ASSERT_EQ(march.advance(Projection::rknr, 1, law, 1, 1), Outcome::solved);
        const double tolerance = std::max(1e-15 * std::max(start, goal), 1e-307);
        EXPECT_NEAR(march.v[0], goal, tolerance);
        EXPECT_NEAR(march.v[1], goal * goal / 0.7, tolerance);
      }
    }
  }
}

TEST_P(EveryScheme, CarriesAnAlgebraicUnknownWhoseScaleIsTiny) {
  // x' = 1, with y = 1 and q = y - 1.
  Law law(3, 2);
  law.scale = {1, 1, 1e-300};
  law.flow = [](const Vector&, Vector& rate, Matrix& mass) {
    mass[0] = {1, 1, 0};
    rate[0] = 1;
  };
  law.constraint = [](const Vector& v, Vector& g, Matrix& jacobian) {
    g = {v[1] - 1, v[2] - (v[1] - 1)};
    jacobian[0] = {0, 1, 0};
    jacobian[1] = {0, -1, 1};
  };
  March march = from({0, 1, 1e-300});
  ASSERT_EQ(march.advance(projection, 2, law, 0.25, 4), Outcome::solved);
  EXPECT_NEAR(march.v[0], 1, 1e-15);
  EXPECT_NEAR(march.v[2], 0, 1e-15);
}

TEST(Extras, MayLeaveOutTheLaterMembers) {
  for (const DaeStepper::Extras& extras : {DaeStepper::Extras{nullptr},
                                           {nullptr, true},
                                           {.recombine = nullptr, .guarded = true},
                                           {.guarded = true}}) {
    EXPECT_TRUE(extras.shortcut);
  }
  EXPECT_FALSE(DaeStepper::Extras{nullptr}.guarded);
}

/// In (h, u): keeps u + 2 sqrt(h), and asks for u = froude sqrt(h).
Law front(double froude) {
  Law law(2, 1);
  law.flow = [](const Vector& v, Vector& rate, Matrix& mass) {
    mass[0] = {1 / std::sqrt(v[0]), 1};
    rate[0] = 0;
  };
  law.constraint = [=](const Vector& v, Vector& g, Matrix& jacobian) {
    g[0] = v[1] - froude * std::sqrt(v[0]);
    jacobian[0] = {-0.5 * froude / std::sqrt(v[0]), 1};
  };
  return law;
}

TEST(Settle, KeepsTheInvariantFromFarAway) {
  for (const double froude : {-1.0, 1.2, 10.0}) {
    Law law = front(froude);
    Vector v{1, 0};
    ASSERT_EQ(settle(law, v), Outcome::solved);
    EXPECT_NEAR(v[1], froude * std::sqrt(v[0]), 1e-13);
    EXPECT_NEAR(v[1] + 2 * std::sqrt(v[0]), 2, 2e-4);
  }
}

TEST(Settle, LeavesASolutionUntouched) {
  Law law = rotation();
  const Vector start{std::cos(1), std::sin(1)};
  Vector v = start;
  EXPECT_EQ(settle(law, v), Outcome::solved);
  EXPECT_EQ(v, start);
  EXPECT_EQ(law.evaluations, 1);
}

TEST(Settle, LeavesAndReachesADoubleRoot) {
  for (const double depth : {0.0, 1.0}) {
    Law law = scalar([=](double c) { return c * c - depth; }, [](double c) { return 2 * c; });
    Vector v{depth == 0 ? 1 : 1e-8};
    ASSERT_EQ(settle(law, v), Outcome::solved);
    EXPECT_NEAR(v[0], depth, 1e-14);
  }
}

}  // namespace
}  // namespace brink
