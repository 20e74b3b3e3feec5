// Projection schemes and modes at the end of a PDE.

#include <gmock/gmock.h>

#include <cmath>

#include "brink/dae/stepper.hpp"
#include "support/smooth.hpp"

namespace brink {
namespace {

using testing::AllOf;
using testing::HasSubstr;

Case wave_behind_a_front(Keys keys) {
  keys.insert(keys.begin(), nonlinear_front);
  return simple_wave(keys);
}

using Projected = ForEachName;

TEST_P(Projected, EndConvergesAtTheSchemesOrder) {
  for (const int order : {1, 2, 3}) {
    // Euler's method would turn a smooth line of limited slopes into stairs.
    const Case problem = wave_behind_a_front(
        {"scheme.projection=" + GetParam(), "scheme.rk_order=" + std::to_string(order),
         order == 1 ? "scheme.reconstruction=constant" : "scheme.reconstruction=minmod"});
    const auto fine = peak_errors(problem, 160);
    for (const auto& [place, coarse] : peak_errors(problem, 40)) {
      EXPECT_GT(observed_order(coarse, fine.at(place), 4), std::min(order, 2) - 0.2)
          << place << " at order " << order;
    }
  }
}

TEST_P(Projected, LawHoldsAfterEveryStepUnlessTheSchemeDrifts) {
  Simulation lock(bundled_case(
      "lock_release", {cells_key(50), "time.end=6", "scheme.projection=" + GetParam(),
                       "right.equations=['u = xdot', 'xdot^2 + xdot^3 = 2*h + sin(t)/10']"}));
  double residual = 0;
  const Sample last = for_each_step(lock, [&](const Sample&, const Sample& now) {
    const EndSample& front = now.ends[right_side];
    residual = worst(residual, std::abs(front.xdot * front.xdot * (1 + front.xdot) -
                                        2 * front.fields[0] - std::sin(now.time) / 10));
  });
  const bool drifts = GetParam() == "rk0" || GetParam() == "rknr_explicit";
  EXPECT_EQ(noted("residual", residual) > 1e-12, drifts) << residual;
  if (!drifts) {
    EXPECT_NEAR(last.totals[0], 1, 1e-12);
  }
}

TEST_P(Projected, FourthOrderIsKeptOrItsLossIsAnnounced) {
  const Case problem =
      wave_behind_a_front({preset_key("high_order"), "scheme.projection=" + GetParam()});
  const double order =
      observed_order(peak_errors(problem, 20).at("right"), peak_errors(problem, 80).at("right"), 4);
  EXPECT_GT(noted("order", order), Simulation(problem).notices().empty() ? 3.8 : 1.8);
}

INSTANTIATE_TEST_SUITE_P(, Projected, testing::ValuesIn(projection_names()), by_name);

TEST(Rklc, RefusesALawThatHasNoChart) {
  // At t = 1/2 the law stops saying anything about the end.
  Simulation simulation(wave_behind_a_front(
      {"scheme.projection=rklc", "right.equations=['max(0.5 - t, 0)*(h - <H>) = 0']"}));
  EXPECT_THAT(failure(simulation), AllOf(HasSubstr("right end"), HasSubstr("rklc has no chart")));
  EXPECT_NEAR(simulation.time(), 0.5, 1e-6);
}

TEST(Notice, NamesEachChoiceThatLowersTheOrder) {
  for (const auto& [preset, key, cause] :
       {std::tuple{"high_order", "scheme.rk_order=3", "rk_order = 3"},
        {"high_order", "scheme.extrapolation=1", "extrapolation = 1"},
        {"high_order", "scheme.projection=rknr", "rknr"},
        {"high_order", "scheme.reconstruction=minmod", "minmod"},
        {"default", "scheme.force_incoming=true", "force_incoming"},
        {"default", "scheme.extrapolation=0", "extrapolation = 0"},
        {"default", "scheme.projection=rk0", "rk0"},
        {"fast", "left={equations=['dx(h) = 0']}", "Runge-Kutta"}}) {
    EXPECT_THAT(Simulation(wave_behind_a_front({preset_key(preset), key})).notices(),
                testing::Contains(HasSubstr(cause)));
  }
}

TEST(Notice, IsNotGivenForOneStageWithFurtherTerms) {
  for (const std::string key : {"system.manning=0.01", "system.bed=x/100", "domain.area=9 + x"}) {
    EXPECT_THAT(Simulation(wave_behind_a_front({preset_key("fast"), key})).notices(),
                testing::IsEmpty());
  }
}

TEST(Notice, IsNotGivenForAPresetOnItsOwn) {
  for (const std::string preset : {"default", "paper", "fast", "high_order"}) {
    EXPECT_THAT(Simulation(wave_behind_a_front({preset_key(preset)})).notices(),
                testing::IsEmpty());
  }
}

/// Still water, with the modes `a` and `b` at its right end.
Case gated_pond(const std::string& right, const std::string& preset) {
  return typed_case(R"(
      system = { name = 'shallow_water', gravity = 1 }
      domain.cells = 40
      initial = { h = 1, u = 0 }
      left.type = 'wall'
      time.end = 2
      [right]
      start = 'a'
      )" + right,
                    {preset_key(preset)});
}

using Events = ForEachName;

TEST_P(Events, AreLocatedToRoundOffAndTheNewLawHoldsAtOnce) {
  Simulation simulation(gated_pond(R"(
      modes.a = { type = 'wall', switch = [{ when = 't^2 > 0.3', to = 'b' }] }
      modes.b.equations = ['u = xdot', 'xdot = 1.2*sqrt(h)'])",
                                   GetParam()));
  while (simulation.events().empty()) simulation.step(2);
  const Event event = simulation.events().front();
  EXPECT_NEAR(event.time, std::sqrt(0.3), 1e-12);
  EXPECT_EQ(simulation.time(), event.time);
  EXPECT_EQ(std::tie(event.end, event.from, event.to), std::tuple(right_side, "a", "b"));
  const EndSample front = simulation.sample().ends[right_side];
  EXPECT_NEAR(front.xdot, 1.2 * std::sqrt(front.fields[0]), 1e-12);
  EXPECT_NEAR(front.fields[1], front.xdot, 1e-12);

  // From then on it is a lock release, whose front runs at 3/4.
  const Sample last = finish(simulation);
  EXPECT_NEAR(last.ends[right_side].x, 1 + 0.75 * (2 - event.time), 1.0 / 40);
  EXPECT_NEAR(last.totals[0], 1, 1e-12);
}

TEST_P(Events, ThermostatSwitchesAtEveryCrossing) {
  Simulation simulation(gated_pond(R"(
      states.heat = 0
      equations = ['u = 0']
      modes.a = { equations = ['dt(heat) = 1'], switch = [{ when = 'heat > 0.3', to = 'b' }] }
      modes.b = { equations = ['dt(heat) = -1'], switch = [{ when = 'heat < 0', to = 'a' }] })",
                                   GetParam()));
  finish(simulation);
  ASSERT_EQ(simulation.events().size(), 6U);
  for (int k = 0; k < 6; ++k) EXPECT_NEAR(simulation.events()[k].time, 0.3 * (k + 1), 1e-11);
}

TEST_P(Events, SwitchingBackAtOnceEndsWithTheModesNames) {
  Simulation simulation(gated_pond(R"(
      modes.a = { type = 'wall', switch = [{ when = 't > 0.5 and h > 0.9', to = 'b' }] }
      modes.b = { equations = ['h = 0.8'], switch = [{ when = 'h < 0.9', to = 'a' }] })",
                                   GetParam()));
  EXPECT_THAT(failure(simulation),
              AllOf(HasSubstr("right end switches endlessly"), HasSubstr("a -> b -> a")));
  EXPECT_NEAR(simulation.time(), 0.5, 1e-9);
}

TEST_P(Events, SlidingAlongASwitchEndsWithTheModesNames) {
  Simulation simulation(gated_pond(R"(
      states.heat = 0
      equations = ['u = 0']
      modes.a = { equations = ['dt(heat) = 1'], switch = [{ when = 'heat > 0.3', to = 'b' }] }
      modes.b = { equations = ['dt(heat) = -1'], switch = [{ when = 'heat < 0.3', to = 'a' }] })",
                                   GetParam()));
  EXPECT_THAT(failure(simulation),
              AllOf(HasSubstr("right end switches endlessly"), HasSubstr("'a'"), HasSubstr("'b'")));
  EXPECT_NEAR(simulation.time(), 0.3, 1e-6);
}

INSTANTIATE_TEST_SUITE_P(, Events, testing::Values("default", "paper", "fast", "high_order"),
                         by_name);

}  // namespace
}  // namespace brink
