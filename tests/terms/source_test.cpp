// Explicit and stiff sources.

#include <cmath>

#include <numbers>
#include "terms/examples.hpp"

namespace brink {
namespace {

using Sources = EachPreset;

TEST_P(Sources, RainOnADrySlopeAllRunsOff) {
  Simulation slope(example("rain_on_slope", {cells_key(100)}));
  const Sample last = finish(slope);
  double error = 0;
  for (int j = 0; j < 100; ++j)
    error += std::abs(slope.conserved(j)[1] - 1e-3 * centre_of(slope, j)) / 100;
  EXPECT_LT(noted("discharge", error), 1e-3);
  // With one stage, the cells get the mean of the end's flux and of that after an Euler step.
  EXPECT_NEAR(last.ends[right_side].fields[0] * last.ends[right_side].fields[1], 1,
              GetParam() == "fast" ? 1e-3 : 1e-6);
  EXPECT_NEAR(last.totals[0] + last.ends[right_side].crossed[0], 3000, 1e-9);
}

TEST_P(Sources, InfiltrationStopsAtDryGround) {
  for (const Case& problem :
       {example("typed_water", {"system.source=[-1e-3, '-dx(g*h^2/2) - 1e-3*u']", "exact={}"}),
        example("rain_on_slope",
                {"parameters.rain=-1e-3", "initial.h=0.1", cells_key(40), "time.end=300"})}) {
    EXPECT_EQ(farthest(final_fields(problem), 0), 0);
  }
}

TEST_P(Sources, AStormOnDryGroundIsNotSkipped) {
  const Case basin = example(
      "rain_on_slope",
      {"system={name='shallow_water', gravity=9.81, source=['1e-4*exp(-((t - 5000)/30)^2)', 0]}",
       "domain={right=100, cells=50}", "right={type='wall'}", "time.end=6000"});
  EXPECT_NEAR(final_fields(basin)[0][0] / (3e-3 * std::sqrt(std::numbers::pi)), 1, 1e-3);
}

TEST_P(Sources, HeatingThatSetsInWakesAColdGas) {
  const Case oven = example("sedov", {"system.source=[0, 0, 'if(t > 0.1, 1e3, 0)']",
                                      "domain={cells=20}", "initial.p=1e-9", "right.type=wall"});
  EXPECT_NEAR(final_fields(oven)[0][2] / (400 * 0.9), 1, 1e-2);
}

TEST_P(Sources, ASpringBetweenTwoFacesGivesItsExactVolume) {
  Simulation pond(
      example("rain_on_slope",
              {"system={name='shallow_water', gravity=1, source=['if(0.4 < x < 0.5, 1, 0)', 0]}",
               "domain={cells=20}", "initial.h=1", "right={type='wall'}", "time.end=1"}));
  EXPECT_TRUE(pond.notices().empty());
  EXPECT_NEAR(finish(pond).totals[0], 1.1, 1e-13);
}

TEST_P(Sources, AStreamSinksIntoItsBed) {
  Simulation stream(example(
      "rain_on_slope",
      {"system={name='shallow_water', gravity=9.81, source=[-1e-3, '-1e-3*u']}",
       "domain={right=100, cells=50}", "left={type='discharge', value=0.05}", "time.end=200"}));
  finish(stream);
  for (int j = 0; j < 50; ++j)
    EXPECT_NEAR(stream.conserved(j)[1], std::max(0.05 - 1e-3 * centre_of(stream, j), 0.0), 2e-3)
        << j;
}

TEST_P(Sources, TheRelaxationTimeDoesNotChangeTheSteps) {
  std::vector<std::int64_t> steps;
  for (int power = 0; power <= 10; ++power) {
    Simulation relaxing(example("relaxation", {"parameters.eps=1e-" + std::to_string(power)}));
    finish(relaxing);
    steps.push_back(relaxing.steps() + relaxing.rejected_steps());
    EXPECT_EQ(steps.back(), steps.front());
  }
  EXPECT_LT(noted("steps", static_cast<double>(steps[0])), 210);
}

TEST_P(Sources, TheStiffLimitIsBurgersShock) {
  const std::vector<State> limit =
      final_fields(example("relaxation", {"system={name='custom', conserved=['v'], flux=['v^2/2']}",
                                          "initial={v='0.5 + sin(x)'}", cells_key(1600)}));
  const std::vector<State> relaxed = final_fields(example("relaxation"));
  double error = 0;
  for (std::size_t j = 0; j < relaxed.size(); ++j) {
    double mean = 0;
    for (std::size_t k = 0; k < 8; ++k) mean += limit[8 * j + k][0] / 8;
    error += std::abs(relaxed[j][0] - mean) / 200;
    EXPECT_NEAR(relaxed[j][1], relaxed[j][0] * relaxed[j][0] / 2, 1e-5);
  }
  EXPECT_LT(noted("error", error), 2.0 / 200);  // That of a shock which is one cell out of place.
}

TEST_P(Sources, TheStiffLimitHoldsUpToBothEnds) {
  for (const auto& [inlet, outlet, sign] :
       {std::tuple{"left", "right", "1"}, {"right", "left", "-1"}}) {
    const std::string exact =
        std::string(sign) + "*(sqrt(t^2/4 + 1.5 + " + sign + "*(x - 0.5)) - t/2)";
    const Case problem =
        example("relaxation", {"parameters.eps=1e-10", "domain.right=1", "time.end=1",
                               "initial.v='" + exact + "'", "exact.v='" + exact + "'",
                               inlet + ("={equations=['v = " + exact + "']}"),
                               outlet + std::string("={type='nonreflecting'}")});
    const Errors fine = final_errors(problem, 100);
    EXPECT_GT(noted(inlet, observed_order(final_errors(problem, 25).domain.at("v"),
                                          fine.domain.at("v"), 4)),
              1.85);
    // The outlet's value lags by a step.
    EXPECT_LT(std::max(fine.left.at("v"), fine.right.at("v")),
              GetParam() == "fast" ? 3.6e-3 : 2e-3);
  }
}

const std::string reactor = R"(
    system = { name = 'custom', conserved = ['a', 'b'], flux = ['a', 'b'] }
    domain.cells = 10
    initial = { a = 1, b = 0 }
    left.type = 'periodic'
    right.type = 'periodic'
    time.end = 0.2)";

TEST_P(Sources, AFastReactionFindsItsEquilibriumAndKeepsItsMass) {
  const State last = final_fields(typed(
      reactor, {"system.stiff=['-2e9*(a^2 - b)', '1e9*(a^2 - b)']", "system.positive=['a']"}))[0];
  EXPECT_NEAR(last[0], 0.5, 1e-9);
  EXPECT_NEAR(last[0] + 2 * last[1], 1, 1e-13);
}

TEST_P(Sources, AStiffSinkStopsAtItsFirstEquilibrium) {
  for (const char* sink : {"-1e4*a/(a + 1e-3)", "-1e8*a^2", "-100*sqrt(a)", "-1e8*a"}) {
    Simulation decay(typed(reactor, {"system.stiff=['" + std::string(sink) + "', 0]",
                                     "system.positive=['a']", "time.end=2"}));
    finish(decay);
    EXPECT_NEAR(decay.fields(0)[0], 0, 1e-5) << sink;
    EXPECT_LT(decay.steps() + decay.rejected_steps(), 60) << sink;
  }
  EXPECT_NEAR(final_fields(typed(reactor, {"system.stiff=['-1e4*a/(a + 1e-3)', 0]"}))[0][0], 0,
              1e-6);
}

TEST_P(Sources, StiffDragTakesTheKineticEnergyAndNoMore) {
  const State last =
      final_fields(typed(reactor, {"system={name='euler', stiff=[0, '-1e8*rho*u', '-1e8*rho*u^2']}",
                                   "initial={rho=1, u=1, p=1}"}))[0];
  EXPECT_NEAR(last[1], 0, 1e-12);
  EXPECT_NEAR(noted("p", last[2]), 1, 1e-3);
}

TEST_P(Sources, AFastOscillationKeepsItsSize) {
  const State last = final_fields(typed(reactor, {"system.source=['1000*b', '-1000*a']"}))[0];
  EXPECT_NEAR(std::hypot(last[0], last[1]), 1, 1e-3);
  EXPECT_NEAR(last[0], std::cos(200), 0.02);
}

TEST_P(Sources, AGasHasItsOwnEndTypesBesideAProduct) {
  // The product is far too weak to matter, but makes the gas a typed one.
  const Keys keys{cells_key(40), "time.end=1.5"};
  const std::vector<State> built_in = final_fields(example("nozzle", keys));
  const std::vector<State> as_typed =
      final_fields(example("nozzle", {keys[0], keys[1], "system.source=[0, '1e-9*rho*dx(u)', 0]"}));
  // The two treat the slopes in a shock differently, so they are compared in the mean.
  double difference = 0;
  for (std::size_t j = 0; j < built_in.size(); ++j)
    difference += std::abs(as_typed[j][2] - built_in[j][2]) / 40;
  EXPECT_LT(difference, 0.32 / 40);  // That of the shock, one cell out of place.
}

INSTANTIATE_TEST_SUITE_P(, Sources, each_preset, by_name);

}  // namespace
}  // namespace brink
