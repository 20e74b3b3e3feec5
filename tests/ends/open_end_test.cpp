// Nonreflecting ends where there are sources. Each case's file states its answer.

#include <cmath>

#include "ends/everyday.hpp"

namespace brink {
namespace {

constexpr double river_depth = 0.70117;

TEST_P(Everyday, RiverReturnsToNormalDepthAfterAFlood) {
  for_each({{}, {cells_key(50)}}, [](const Keys& keys) {
    Simulation river(read("river_nonreflecting", keys));
    const auto departure = [](double, const State& water) { return water[0] / river_depth - 1; };
    EXPECT_NEAR(departure(0, right(finish(river)).fields), 0, 0.005);
    EXPECT_LT(largest(river, departure), 0.005);
  });
}

TEST_P(Everyday, FloodLeavesAsItPassesInALongerReach) {
  Simulation river(read("river_nonreflecting"));
  Simulation longer(read("river_nonreflecting",
                         {"domain.right=30000", cells_key(300), "output.gauges=['10000*m']"}));
  double rise = 0;
  double difference = 0;
  for (int minute = 5; minute <= 720; minute += 5) {
    river.advance_to(60.0 * minute);
    longer.advance_to(60.0 * minute);
    const double depth = longer.sample().gauges[0].value_or(State{})[0];
    rise = worst(rise, depth - river_depth);
    difference = worst(difference, std::abs(right(river.sample()).fields[0] - depth));
  }
  EXPECT_GT(rise, 1);
  EXPECT_LT(noted("share_of_rise", difference / rise), 0.06);
}

TEST_P(Everyday, TaperedArteryStaysAtRest) {
  Simulation artery(read("nonreflecting_taper", {"time.end=2"}));
  for (const double time : {0.1, 2.0}) {
    artery.advance_to(time);
    // Between walls the cells' own error is 2e-5 m/s. The waves run at 5 m/s.
    ASSERT_LT(largest(artery, [](double, const State& blood) { return blood[1]; }), 1e-4) << time;
  }
}

TEST_P(Everyday, StratifiedGasStaysAtRestAndReturnsToIt) {
  // The pulse moves the gas at 0.02. The cells balance gravity only to dx^2 = 4e-4.
  for_each({{}, {"parameters.pulse=0.05"}}, [](const Keys& keys) {
    Simulation air(read("stratified_gas", keys));
    for (const double time : {15.0, 30.0}) {
      air.advance_to(time);
      EXPECT_LT(largest(air, [](double, const State& gas) { return gas[1] / gas[0]; }), 4e-4);
      EXPECT_LT(largest(air, [](double x, const State& gas) { return gas[0] * std::exp(x) - 1; }),
                0.01);
    }
  });
}

}  // namespace
}  // namespace brink
