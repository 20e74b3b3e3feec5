#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "brink/study/convergence.hpp"
#include "support/runs.hpp"

namespace brink {
namespace {

Study study(const std::string& name, const std::vector<std::int64_t>& cells,
            const std::vector<std::string>& overrides = {}) {
  return converge(bundled_case(name, overrides), cells);
}

void expect_rest(const std::string& name) {
  for (const std::string preset : {"default", "fast", "high_order"}) {
    Simulation lake(bundled_case(name, {preset_key(preset)}));
    const Simulation start(lake.problem());
    finish(lake);
    double discharge = 0;
    for (std::int64_t j = 0; j < lake.range().end(); ++j) {
      discharge = worst(discharge, std::abs(lake.conserved(j)[1]));
    }
    EXPECT_LT(noted(preset, discharge), 1e-12) << preset;
    EXPECT_LT(mean_difference(lake, start, 0), 1e-12) << preset;
  }
}

TEST(Lake, StaysAtRestOverASubmergedBump) { expect_rest("lake_submerged"); }
TEST(Lake, StaysAtRestAroundAnEmergedBump) { expect_rest("lake_emerged"); }

TEST(Lake, ShoresInsideCellsCostLessAsTheCellsShrink) {
  // A shore's cell holds the depth that is level over its mean bed, which is out by at most the
  // bed's rise across an eighth of the cell. The slope there is below 0.15.
  for (const int cells : {50, 200, 800}) {
    const double one_shore = 0.15 * (25.0 / cells) / 8;
    EXPECT_LT(final_errors(bundled_case("lake_emerged", {"time.end=2"}), cells).domain.at("h"),
              2 * one_shore / cells);
  }
}

TEST(Bump, SubcriticalFlowConvergesAtSecondOrder) {
  const Study result = study("bump_subcritical", {100, 400});
  EXPECT_GT(noted("h", result.order("h")), 1.8);
  EXPECT_GT(noted("u", result.order("u")), 1.8);
}

TEST(Bump, TranscriticalFlowConvergesAtSecondOrder) {
  EXPECT_GT(noted("h", study("bump_transcritical", {100, 400}).order("h")), 1.7);
}

TEST(Bump, ShockedFlowConvergesAtFirstOrder) {
  // Where the jump falls in its cell scatters the error, so two levels show no steady order. All
  // the error together must be less than that of a jump which is one cell out of place.
  constexpr double jump = 0.15;
  for (const int cells : {50, 100, 200, 400, 800}) {
    const double error = final_errors(bundled_case("bump_shock"), cells).domain.at("h");
    EXPECT_LT(noted(std::to_string(cells), error), jump / cells);
  }
}

TEST(Bump, StillWaterSettlesToEachSteadyFlow) {
  for (const auto& [name, level] : std::map<std::string, std::string>{
           {"bump_subcritical", "2"}, {"bump_transcritical", "0.66"}, {"bump_shock", "0.33"}}) {
    Case problem = bundled_case(name, {cells_key(100), "time.end=300"});
    problem.initial = {{"h", {level + " - bed"}}, {"u", {"0"}}};
    Simulation channel(problem);
    channel.advance_to(problem.time.end);
    EXPECT_LT(exact_errors(channel).domain.at("h"), 2e-3) << name;
  }
}

TEST(MacDonald, FrictionConvergesAtSecondOrder) {
  const Study result = study("macdonald", {100, 400});
  EXPECT_GT(noted("h", result.order("h")), 1.8);
  EXPECT_GT(noted("u", result.order("u")), 1.8);
}

TEST(MacDonald, FrictionKeepsHighOrder) {
  EXPECT_GT(noted("h", study("macdonald", {40, 160}, {"scheme.preset=high_order"}).order("h")),
            3.8);
}

TEST(Ritter, ConvergesAtFirstOrder) {
  EXPECT_GT(noted("h", study("ritter", {200, 1600}).order("h")), 0.9);
}

TEST(Thacker, ConvergesWithMovingShores) {
  const Study result = study("thacker", {100, 800});
  EXPECT_GT(noted("h", result.order("h")), 1);
  EXPECT_LT(result.error("h"), 1e-3);
}

TEST(Basin, HoldsWhatTheChannelLoses) {
  for (const std::string preset : {"default", "fast", "high_order"}) {
    Simulation simulation(bundled_case("basin", {cells_key(100), preset_key(preset)}));
    double drift = 0;
    double highest = 0;
    for_each_step(simulation, [&](const Sample&, const Sample& now) {
      const double level = now.ends[right_side].states.at(0);
      drift = worst(drift, std::abs(now.totals[0] + 2 * level - (0.85 + 2 * 0.7)));
      highest = std::max(highest, level);
    });
    EXPECT_LT(drift, 1e-12) << preset;
    EXPECT_GT(highest, 0.75) << "the level must pass that of the still state";
  }
}

TEST(Gate, OpensAtItsDepthWithTheVolumeThatFlowedIn) {
  const Case problem = bundled_case("gate");
  Simulation whole(problem);
  whole.advance_to(3);
  const auto opening = std::ranges::find(whole.events(), "open", &Event::to);
  ASSERT_NE(opening, whole.events().end());

  const double time = opening->time - 1e-4;
  Simulation closed(problem);
  closed.advance_to(time);
  EXPECT_NEAR(closed.sample().ends[right_side].fields[0], 1.2, 1e-4);
  EXPECT_NEAR(closed.sample().totals[0], 1 + 0.2 * (time - 1 + std::exp(-time)), 1e-6);
}

TEST(Gate, SettlesWhereItPassesTheInflow) {
  Simulation simulation(bundled_case("gate", {cells_key(20), "time.end=200"}));
  simulation.advance_to(200);
  EXPECT_NEAR(simulation.sample().totals[0], 1, 1e-6);
}

TEST(FloodWeir, PassesTheHydrographsVolumeWithALowerPeak) {
  constexpr double hydrograph_volume = 3150;
  Simulation simulation(bundled_case("flood_weir"));
  const double stored = simulation.sample().totals[0];
  double peak = 0;
  const double passed = time_integral(simulation, [&](const Sample& sample) {
    const State& weir = sample.ends[right_side].fields;
    peak = std::max(peak, weir[0] * weir[1]);
    return weir[0] * weir[1];
  });
  const Sample last = simulation.sample();
  EXPECT_NEAR((last.totals[0] - stored + passed) / hydrograph_volume, 1, 1e-5);
  EXPECT_LT(peak, 2.5);
  EXPECT_GT(peak, 2);

  const double h = last.ends[right_side].fields[0];
  const double u = last.ends[right_side].fields[1];
  EXPECT_NEAR(h - 1 + u * u / (2 * 9.81), 1.5 * std::cbrt(h * u * h * u / 9.81), 1e-10);
}

}  // namespace
}  // namespace brink
