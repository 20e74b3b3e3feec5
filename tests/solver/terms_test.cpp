// Terms of the equations that only a special flow brings out.

#include <cmath>

#include "support/runs.hpp"

namespace brink {
namespace {

using Terms = ForEachName;

TEST_P(Terms, RoughnessThatVariesAlongARiverKeepsTheOrder) {
  // The bed's slope is n^2 everywhere, so h = u = 1 is steady.
  const Case problem = typed_case(R"(
      domain.cells = 20
      initial = { h = 1, u = 1 }
      left = { type = 'discharge', value = 1 }
      right = { type = 'depth', value = 1 }
      time.end = 1
      exact = { h = 1, u = 1 }
      [system]
      name = 'shallow_water'
      gravity = 4
      manning = 'exp(x)/10'
      bed = '-exp(2*x)/200')",
                                  {preset_key(GetParam())});
  const Errors coarse = final_errors(problem, 20);
  const Errors fine = final_errors(problem, 80);
  for (const std::string field : {"h", "u"}) {
    EXPECT_GT(noted(field, observed_order(coarse.domain.at(field), fine.domain.at(field), 4)),
              GetParam() == "high_order" ? 3.8 : 1.8);
  }
}

TEST_P(Terms, WeightlessWaterKeepsItsSpeedWhileTheGridMovesOverSteps) {
  // Only gravity can change a uniform velocity, and here that is 1e-12.
  for (const std::string speed : {"-0.4", "0.4"}) {
    Simulation stream(typed_case(R"(
        system = { name = 'shallow_water', gravity = 1e-12, bed = 'if(abs(x - 0.5) < 0.1, 0.2, 0)' }
        domain.cells = 50
        initial = { h = 1, u = 1 }
        left.equations = ['h = 1', 'u = 1', 'xdot = <R>']
        right = { type = 'nonreflecting', equations = ['xdot = <R>'] }
        time.end = 0.1)",
                                 {preset_key(GetParam())}, {{"R", speed}}));
    finish(stream);
    for (const State& cell : cell_fields(stream)) ASSERT_NEAR(cell[1], 1, 1e-9) << speed;
  }
}

TEST_P(Terms, StiffCouplingBetweenSourcesShortensTheStep) {
  // A damped oscillator, far faster than the waves. Its amplitude falls as exp(-250 t).
  Simulation loop(typed_case(R"(
      domain.cells = 10
      initial = { a = 1, b = 0 }
      left.type = 'periodic'
      right.type = 'periodic'
      time.end = 0.1
      [system]
      name = 'custom'
      conserved = ['a', 'b']
      flux = ['b', 'a']
      source = ['1000*b - 250*a', '-1000*a - 250*b'])",
                             {preset_key(GetParam())}));
  const auto amplitude = [](const Sample& at) { return std::hypot(at.totals[0], at.totals[1]); };
  for_each_step(loop, [&](const Sample& before, const Sample& after) {
    ASSERT_LT(amplitude(after), amplitude(before)) << "at t = " << after.time;
  });
}

TEST_P(Terms, FluxThatIsNotConvexIsTreatedAlikeInBothDirections) {
  // Buckley and Leverett's waves are at rest at s = 0 and 1, and move only between the two.
  const auto flood = [](const std::string& direction) {
    return typed_case(R"(
        system = { name = 'custom', conserved = ['s'], flux = ['<M>*s^2/(s^2 + (1 - s)^2/2)'] }
        domain = { left = -1, right = 1, cells = 64 }
        initial.s = 'if(<M>*x < 0, 1, 0)'
        left.type = 'periodic'
        right.type = 'periodic'
        time.end = 0.3)",
                      {preset_key(GetParam())}, {{"M", direction}});
  };
  Simulation rightwards(flood("1"));
  Simulation leftwards(flood("-1"));
  finish(rightwards);
  finish(leftwards);
  EXPECT_LT(mirror_difference(rightwards, leftwards), 1e-12);
}

TEST_P(Terms, TracerBesideFarDeeperWaterStaysWithinItsBounds) {
  // The tracer's jump is one or two cells beyond the dam. WENO has no strict bound, so it is
  // allowed a thousandth of the jump.
  const double allowed = GetParam() == "high_order" ? 1e-3 : 1e-12;
  for (const std::string shallow : {"0.2", "0.1", "0.05"}) {
    for (const std::string edge : {"0.525", "0.55"}) {
      Simulation stream(typed_case(R"(
          system = { name = 'shallow_water', gravity = 1, tracer = true }
          domain.cells = 40
          initial = { h = 'if(x < 0.5, 1, <H>)', u = -1, phi = 'if(x < <X>, 1, 0)' }
          left.type = 'nonreflecting'
          right.type = 'nonreflecting'
          time.end = 0.1)",
                                   {preset_key(GetParam())}, {{"H", shallow}, {"X", edge}}));
      double overshoot = 0;
      for_each_step(stream, [&](const Sample&, const Sample&) {
        for (const State& cell : cell_fields(stream)) {
          overshoot = worst(overshoot, worst(cell[2] - 1, -cell[2]));
        }
      });
      EXPECT_LT(overshoot, allowed) << "depth " << shallow << ", jump at " << edge;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(, Terms, testing::Values("default", "fast", "high_order"), by_name);

}  // namespace
}  // namespace brink
