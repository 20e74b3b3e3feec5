#include <gtest/gtest.h>

#include <cmath>

#include "brink/study/convergence.hpp"
#include "support/runs.hpp"

namespace brink {
namespace {

using EndCase = ForEachName;

TEST_P(EndCase, RiverReachSettlesToItsSteadyFlowAtFullOrder) {
  // The start must fade to less than the finest error.
  const Study study =
      converge(bundled_case("river_reach", {preset_key(GetParam()), "time.end=6000"}), {25, 100});
  const bool high = GetParam() == "high_order";
  for (const char* field : {"h", "u"}) {
    EXPECT_GT(noted(field, study.order(field)), high ? 3.8 : 1.9) << field;
    EXPECT_LT(study.error(field), high ? 1e-9 : 1e-5) << field;
  }
  EXPECT_LT(study.levels.back().errors.right.at("h"), 1e-6);
}

TEST_P(EndCase, ThackersLakeConvergesBetweenItsShores) {
  const Study study = converge(bundled_case("thacker_shores", {preset_key(GetParam())}), {50, 200});
  const bool high = GetParam() == "high_order";
  EXPECT_GT(noted("h", study.order("h")), high ? 1.9 : 1.5);
  EXPECT_GT(noted("u", study.order("u")), high ? 1.8 : 1);
  EXPECT_LT(study.error("h"), high ? 1e-5 : 2e-4);
  // After two periods and a quarter the lake is central. A cell is 0.01 wide.
  EXPECT_NEAR(study.levels.back().positions[left_side], -1, 1e-3);
  EXPECT_NEAR(study.levels.back().positions[right_side], 1, 1e-3);
}

TEST_P(EndCase, BlowdownConvergesAsFastAsItsSonicPointAllows) {
  // As the exit chokes the profile goes as sqrt(length - x), which limits any order to 3/2.
  const Study study = converge(bundled_case("blowdown", {preset_key(GetParam())}), {200, 800});
  for (const auto& [field, scale] : FieldErrors{{"rho", 9.5}, {"u", 343}, {"p", 8e5}}) {
    EXPECT_GT(noted(field, study.order(field)), 1.3) << field;
    EXPECT_LT(study.error(field), 2e-5 * scale) << field;
  }
}

TEST_P(EndCase, BlowdownChokesOnceAndOnTime) {
  Simulation pipe(bundled_case("blowdown", {preset_key(GetParam())}));
  const State exit = finish(pipe).ends[right_side].fields;
  ASSERT_EQ(pipe.events().size(), 1U);
  EXPECT_EQ(pipe.events()[0].to, "sonic_outflow");
  EXPECT_NEAR(pipe.events()[0].time / 0.02, 1, 0.01);
  EXPECT_NEAR(exit[2] / 8e5, std::pow(2 / 2.4, 7), 1e-4);
}

TEST_P(EndCase, PipeFillingConvergesWithItsShockAndContact) {
  // A shock costs first order, and a contact order r/(r + 1) in a scheme of order r. Where the
  // shock falls in its cell scatters the errors, so the levels are far apart.
  const Study study = converge(bundled_case("pipe_filling", {preset_key(GetParam())}), {100, 800});
  EXPECT_GT(noted("rho", study.order("rho")), 0.66);
  EXPECT_GT(noted("u", study.order("u")), 0.85);
  EXPECT_GT(noted("p", study.order("p")), 0.85);
  for (const auto& [field, scale] : FieldErrors{{"rho", 2.7}, {"u", 200}, {"p", 2.1e5}}) {
    EXPECT_LT(study.error(field), 2e-3 * scale) << field;
    EXPECT_LT(study.levels.back().errors.left.at(field), 1e-4 * scale) << field;
  }
}

INSTANTIATE_TEST_SUITE_P(Presets, EndCase, testing::Values("default", "fast", "high_order"),
                         by_name);

}  // namespace
}  // namespace brink
