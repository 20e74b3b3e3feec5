// Ends at which a field, a state or a wave speed is 0. Each case's file states its answer.

#include <algorithm>
#include <cmath>

#include "ends/everyday.hpp"

namespace brink {
namespace {

TEST_P(Everyday, AlgebraicStateNearZeroLeavesTheFlowAlone) {
  Simulation with(read("algebraic_state"));
  Simulation without(read("algebraic_state", {"right={equations = ['h = 1']}"}));
  double residual = 0;
  for_each_step(with, [&](const Sample&, const Sample& now) {
    const EndSample& end = right(now);
    residual = worst(residual, std::abs(end.states[0] - end.fields[0] * end.fields[1]));
  });
  finish(without);
  EXPECT_LT(residual, 1e-10);
  EXPECT_LT(mean_difference(with, without, 0), 1e-9);
  EXPECT_LT(mean_difference(with, without, 1), 1e-9);
}

TEST_P(Everyday, PistonDrivesSoundIntoAStateOfZeros) {
  Simulation tube(read("zero_state"));
  EXPECT_NEAR(m() * left(finish(tube)).fields[1], std::sin(0.9), 1e-9);
  const auto error = [](double x, const State& sound) {
    return m() * sound[1] - std::sin(std::max(0.0, 0.9 - x));
  };
  // The kink at the front is rounded over about a cell of 0.02.
  EXPECT_LT(largest(tube, error), 0.02);
  EXPECT_LT(largest(tube, [&](double x, const State& at) { return x < 0.6 ? error(x, at) : 0; }),
            1e-3);
}

TEST_P(Everyday, ParticleCurrentRunsOnAsItsLoadSettles) {
  Simulation current(read("particle_runout"));
  current.advance_to(10);
  Sample before = current.sample();
  // The bore that catches up with the front near t = 55 speeds it for a moment.
  for (int time = 40; time <= 100; time += 30) {
    current.advance_to(time);
    const Sample now = current.sample();
    EXPECT_GT(m() * right(now).x, m() * right(before).x) << time;
    EXPECT_LT(m() * right(now).xdot, m() * right(before).xdot) << time;
    before = now;
  }
  // What little passes a nonlinear law between high_order's projections is accounted for.
  EXPECT_NEAR(before.totals[0] + before.ends[1].crossed[0] - before.ends[0].crossed[0], 1, 1e-12);
  EXPECT_NEAR(before.totals[0], 1, 1e-7);
  // The back wall is left in a uniform layer, whose waves no longer count.
  const State wall = left(before).fields;
  EXPECT_LT(wall[2], 1e-50);
  EXPECT_NEAR(wall[0] / current.conserved(m() > 0 ? 0 : 399)[0], 1, 1e-3);
  Simulation floored(read(
      "particle_runout", {"system.source=[0, 0, '-0.02*(load/h - 1e-8)']", preset_key("default")}));
  EXPECT_NEAR(right(before).x / right(finish(floored)).x, 1, 0.01);
}

/// The largest error in the place of either shore of Thacker's lake, over the run.
double shore_error(const Case& lake, int direction) {
  Simulation simulation(lake);
  double error = 0;
  for_each_step(simulation, [&](const Sample&, const Sample& now) {
    const double centre = direction * 0.5 * std::cos(now.time);
    error = worst(error, std::abs(now.ends[0].x - (centre - 1)));
    error = worst(error, std::abs(now.ends[1].x - (centre + 1)));
  });
  return error;
}

TEST_P(Everyday, ShoresFollowThackersLake) {
  for_each({{}, {"left={type = 'shore'}", "right={type = 'shore'}"}}, [](const Keys& keys) {
    const double half_a_cell = 0.005;
    EXPECT_LT(shore_error(read("moving_shoreline", keys), m()), half_a_cell);
  });
}

TEST_P(Everyday, ShoresConvergeAtSecondOrder) {
  const auto error = [](int cells) {
    const Keys keys{"left={type = 'shore'}", "right={type = 'shore'}", cells_key(cells)};
    return shore_error(read("moving_shoreline", keys), m());
  };
  const double coarse = error(100);
  const double fine = error(400);
  // An error at round-off has no order.
  if (!(fine < 1e-11)) {
    EXPECT_GE(noted("order", observed_order(coarse, fine, 4)), 1.8);
  }
}

}  // namespace
}  // namespace brink
