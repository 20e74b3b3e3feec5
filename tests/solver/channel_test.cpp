// Ends that follow the flow's regime, friction, and tables.

#include <gmock/gmock.h>

#include <cmath>

#include "support/runs.hpp"

namespace brink {
namespace {

using testing::AllOf;
using testing::HasSubstr;

class Channel : public ForEachName {
 protected:
  static Case channel(Keys keys) {
    keys.push_back(preset_key(GetParam()));
    return typed_case(R"(
        system = { name = 'shallow_water', gravity = 1 }
        domain.cells = 100
        initial = { h = 1, u = 0 }
        left.type = 'nonreflecting'
        right.type = 'nonreflecting'
        time.end = 0.5)",
                      keys);
  }

  static std::string mode(const Simulation& simulation, Side side) {
    return simulation.names().modes[side].at(simulation.sample().ends[side].mode);
  }

  /// The flows here have a jump or a kink, which limits the order to about 1.
  static void expect_convergence(const Case& problem) {
    const double fine = final_errors(problem, 400).domain.at("h");
    EXPECT_GT(noted("order", observed_order(final_errors(problem, 50).domain.at("h"), fine, 8)),
              0.75);
  }
};

TEST_P(Channel, LowDepthOrGreatDemandDrawsTheOutflowDownToCritical) {
  for (const std::string end :
       {"right={type = 'depth', value = 0.1}", "right={type = 'discharge', value = 2}"}) {
    SCOPED_TRACE(end);
    const Case problem = channel({end, "exact.h=min(1, (2 - (x - 1)/t)/3)^2"});
    expect_convergence(problem);
    Simulation simulation(problem);
    const State outflow = finish(simulation).ends[right_side].fields;
    EXPECT_EQ(mode(simulation, right_side), "critical_outflow");
    EXPECT_NEAR(outflow[1], std::sqrt(outflow[0]), 1e-12);
  }
}

TEST_P(Channel, DepthIsHeldAgainWhenItRises) {
  Simulation simulation(channel(
      {"right={type = 'depth', value = '1 - 0.8*sin(pi*t)^2'}", "time.end=1", "domain.left=-1"}));
  EXPECT_NEAR(finish(simulation).ends[right_side].fields[0], 1, 1e-12);
  // In the simple wave the outflow is critical at h = 4/9.
  const double critical = std::asin(std::sqrt(5 / (9 * 0.8))) / M_PI;
  ASSERT_EQ(simulation.events().size(), 2U);
  EXPECT_NEAR(simulation.events()[0].time, critical, 0.02);
  EXPECT_NEAR(simulation.events()[1].time, 1 - critical, 0.02);
}

TEST_P(Channel, SupercriticalFlowSweepsAwayTailWaterBelowItsConjugateDepth) {
  // At a Froude number of sqrt(3) the conjugate depth is 2.
  Simulation simulation(channel({"initial.u=sqrt(3)", "right={type = 'depth', value = 1.95}"}));
  finish(simulation);
  EXPECT_EQ(mode(simulation, right_side), "supercritical_outflow");
  for (const State& cell : cell_fields(simulation)) ASSERT_NEAR(cell[0], 1, 1e-13);
}

TEST_P(Channel, DeeperTailWaterSendsABoreUpstream) {
  // A bore from depth 1 to 3 runs at sqrt(6) against the flow.
  expect_convergence(channel({"initial.u=sqrt(3)", "right={type = 'depth', value = 3}",
                              "exact.h=if(x < 1 + (sqrt(3) - sqrt(6))*t, 1, 3)"}));
}

TEST_P(Channel, DepthOrDischargeFillsADryChannelAsACriticalInflow) {
  for (const std::string type : {"depth", "discharge"}) {
    SCOPED_TRACE(type);
    const Case problem = channel({"initial.h=0", "left={type = '" + type + "', value = 1}",
                                  "time.end=0.25", "exact.h=max(0, 1 - x/(3*t))^2"});
    expect_convergence(problem);
    Simulation simulation(problem);
    EXPECT_NEAR(finish(simulation).totals[0], 0.25, 1e-12);
  }
}

TEST_P(Channel, DischargeThatStartsLateFillsADryChannelUntilItsInflowDrowns) {
  Simulation simulation(
      channel({"initial.h=0", "left={type = 'discharge', value = 'max(0, min(t - 1, 1))/5'}",
               "right.type=wall", "time.end=8", cells_key(50)}));
  // The integral of the discharge, whose two kinks fall inside steps.
  EXPECT_NEAR(noted("volume", finish(simulation).totals[0]), 1.3, 1e-3);
  EXPECT_EQ(mode(simulation, left_side), "subcritical");
  EXPECT_LE(simulation.events().size(), 6U);
}

TEST_P(Channel, TideFloodsAndDrainsABeach) {
  Simulation simulation(channel({"system.bed=x/2", "system.manning=0.2", "initial.h=0",
                                 "left={type = 'depth', value = 'max(0, 0.3*sin(pi*t/40))'}",
                                 "right.type=wall", "time.end=50", cells_key(40)}));
  simulation.advance_to(20);
  // The tide is slow, so at its height the water is a level wedge.
  EXPECT_NEAR(simulation.sample().totals[0] / 0.09, 1, 0.05);
  EXPECT_NEAR(finish(simulation).totals[0], 0, 1e-3);
}

TEST_P(Channel, FrictionSlowsAFilmWithoutShorteningTheStep) {
  // u' = -k u^2 with k = g n^2/h^(4/3), which here reaches 1e5.
  for (const double depth : {1e-2, 1e-4, 1e-6}) {
    Simulation film(
        channel({"system.manning=sqrt(1e-3)", "initial.h=" + digits(depth), "initial.u=1",
                 "left.type=periodic", "right.type=periodic", "time.max_step=0.004"}));
    double speed = 1;
    for_each_step(film, [&](const Sample&, const Sample& now) {
      const double next = now.totals[1] / now.totals[0];
      EXPECT_TRUE(next > 0 && next < speed) << next << " after " << speed;
      speed = next;
    });
    // A two-stage step can no more than halve the speed, so the stiffest film lags by a dozen
    // steps.
    EXPECT_NEAR(speed * (1 + 0.5e-3 / std::pow(depth, 4.0 / 3)), 1, 0.15) << depth;
    EXPECT_LE(film.steps(), 126) << depth;
  }
}

TEST_P(Channel, SheetOnASlopeReachesManningsSpeed) {
  // The sheet is far thinner than the bed's drop across a cell.
  Simulation sheet(
      channel({"system.gravity=9.81", "system.manning=0.03", "system.bed=-x/20", "domain.right=100",
               "initial.h=0", "left={type = 'discharge', value = '1e-5*sqrt(0.05)/0.03'}",
               "right={type = 'depth', value = 0}", "time.end=2500"}));
  finish(sheet);
  const State middle = cell_fields(sheet)[50];
  EXPECT_NEAR(middle[0] / 1e-3, 1, 0.01);
  EXPECT_NEAR(middle[1] / (1e-2 * std::sqrt(0.05) / 0.03), 1, 0.01);
}

TEST_P(Channel, RoughDamBreakOverDryGroundStaysBehindRittersFront) {
  Simulation flood(channel({"system.manning=0.1", "initial.h=if(x < 0.4, 1, 0)", "time.end=0.25",
                            "left.type=wall", "right.type=wall"}));
  EXPECT_NEAR(finish(flood).totals[0], 0.4, 1e-13);
  const std::vector<State> cells = cell_fields(flood);
  for (const State& cell : cells) ASSERT_TRUE(cell[0] >= 0 && cell[1] > -1e-3 && cell[1] < 2);
  EXPECT_LT(cells[90][0], 1e-10);
  // Without friction the waves need 100 steps.
  EXPECT_LT(flood.steps(), 200);
}

TEST_P(Channel, LakeStaysAtRestOnAStretchedGridBesideOpenEnds) {
  Simulation lake(channel({"system.bed=sin(7*x) - x/2", "initial.h=max(0, 0.6 - bed)",
                           "domain.faces=s*(1 + s)/2", "left={type = 'depth', value = 0.6}",
                           "right={type = 'discharge', value = 0}", "time.end=2"}));
  finish(lake);
  for (int j = 0; j < 100; ++j) ASSERT_LT(std::abs(lake.conserved(j)[1]), 1e-12) << j;
}

TEST_P(Channel, LakeStaysAtRestWhileTheGridMovesOverItsBed) {
  const Case problem =
      channel({"system.bed=sin(5*x)/4", "initial.h=1 - bed", "exact={h = '1 - bed', u = 0}",
               "left.equations=['u = 0', 'xdot = -0.3']", "right.equations=['xdot = cos(t)/2']"});
  EXPECT_LT(noted("speed", final_errors(problem, 50).domain.at("u")), 1e-12);
}

INSTANTIATE_TEST_SUITE_P(, Channel, testing::Values("default", "fast", "high_order"), by_name);

/// A closed pond, fed for twice as long as its table lasts.
Case fed_pond(const std::string& outside) {
  return typed_case(
      R"(
      system = { name = 'shallow_water', gravity = 1 }
      domain.cells = 50
      initial = { h = 1, u = 0 }
      left = { type = 'discharge', value = 'inflow(t)' }
      right.type = 'wall'
      time.end = 2)",
      {"tables.inflow={file = '" BRINK_SOURCE_DIR "/tests/data/ramp.csv'" + outside + "}"});
}

TEST(Tables, LeavingTheRangeStopsTheRunThere) {
  Simulation pond(fed_pond(""));
  EXPECT_THAT(failure(pond), AllOf(HasSubstr("'inflow'"), HasSubstr("outside its range 0 to 1")));
  EXPECT_NEAR(pond.time(), 1, 1e-6);
}

TEST(Tables, ServeARunThatEndsOnTheirLastRow) {
  for (const std::string preset : {"default", "high_order"}) {
    Case problem = fed_pond("");
    problem.time.end = 1;
    if (preset == "high_order") problem.scheme = preset_scheme(Preset::high_order);
    Simulation pond(problem);
    // Only a projection that meets the law at every stage integrates the ramp exactly.
    EXPECT_NEAR(finish(pond).totals[0], 1.05, preset == "default" ? 1e-12 : 1e-8) << preset;
  }
}

TEST(Tables, HoldOrRepeatOnRequest) {
  Simulation held(fed_pond(", outside = 'hold'"));
  held.advance_to(1);
  EXPECT_NEAR(finish(held).totals[0], 1.15, 1e-12);
  // The discharge jumps as the table starts again, which misplaces at most one step's inflow.
  Simulation repeated(fed_pond(", outside = 'repeat'"));
  EXPECT_NEAR(finish(repeated).totals[0], 1.1, 0.1 * 0.01);
}

}  // namespace
}  // namespace brink
