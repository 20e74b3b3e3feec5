// The bundled networks give the answers that their headers state.

#include <cmath>
#include <numbers>

#include "network/graphs.hpp"

namespace brink {
namespace {

using BundledNetwork = ForEachName;

TEST_P(BundledNetwork, ConfluenceMixesItsTwoFlows) {
  Simulation simulation(bundled_case("confluence", {preset_key(GetParam()), "parameters.flood=0",
                                                    "domain.spacing=100", "time.end=2e4"}));
  EXPECT_LT(imbalance(simulation, "hphi"), 1e-13);
  const State below = simulation.sample().gauges[3].value();
  EXPECT_NEAR(25 * below[0] * below[1], 24, 0.1);
  EXPECT_NEAR(below[2], 1.0 / 6, 1e-4);
}

TEST_P(BundledNetwork, BifurcationsMeanPressuresAreResistanceTimesFlow) {
  Simulation simulation(
      bundled_case("bifurcation", {preset_key(GetParam()), "domain.spacing=0.03"}));
  simulation.advance_to(2.4);
  const double before = at_port(simulation.sample(), "crossed/a", 1, right_side);
  const double pressure =
      time_integral(simulation, [](const Sample& now) { return at_port(now, "p", 1, right_side); });
  const double volume = at_port(simulation.sample(), "crossed/a", 1, right_side) - before;
  const double resistance = 1060 * 7 / (std::numbers::pi * 2.5e-3 * 2.5e-3) + 2.3e9;
  EXPECT_NEAR(pressure / volume / resistance, 1, 3e-3);
}

TEST_P(BundledNetwork, BranchedPipesShareJoukowskysRise) {
  Simulation simulation(
      bundled_case("branched_pipes", {preset_key(GetParam()), "domain.spacing=10"}));
  const double rise = 1200 / 9.81;
  simulation.advance_to(0.5);
  EXPECT_NEAR(simulation.sample().gauges[0].value()[0], 150 + rise, 1e-3 * rise);
  simulation.advance_to(1.2);
  EXPECT_NEAR(simulation.sample().gauges[1].value()[0], 150 + rise * 8 / 17, 1e-3 * rise);
}

TEST_P(BundledNetwork, RoadMergeSharesItsCapacity) {
  for (const auto& [ramp, flows] : {std::pair{0.2, std::array{1.0 / 6, 1.0 / 12}},
                                    {0.06, {0.25 - 0.0564, 0.0564}},
                                    {0.02, {0.21, 0.0196}}}) {
    Simulation simulation(bundled_case(
        "road_merge", {preset_key(GetParam()), "reaches.ramp.initial.n=" + digits(ramp),
                       "time.end=3", "domain.spacing=0.02"}));
    EXPECT_LT(imbalance(simulation, "n"), 1e-13);
    for (int reach = 0; reach < 2; ++reach)
      EXPECT_NEAR(at_port(simulation.sample(), "crossed/n", reach, right_side) / 3, flows[reach],
                  1e-4)
          << ramp;
  }
}

TEST_P(BundledNetwork, TwoGasesKeepTheirEnergyWithThePistons) {
  Simulation simulation(bundled_case("two_gases", {preset_key(GetParam()), "domain.spacing=0.02"}));
  const Sample last = finish(simulation);
  EXPECT_NEAR(last.totals[2] + std::pow(last.series.at("nodes/xdot")[1], 2), 1.5 / 0.4 + 1.5, 1e-6);
  EXPECT_NEAR(last.totals[0], 1.14, 1e-13);
}

INSTANTIATE_TEST_SUITE_P(Presets, BundledNetwork, testing::Values("default", "fast", "high_order"),
                         by_name);

}  // namespace
}  // namespace brink
