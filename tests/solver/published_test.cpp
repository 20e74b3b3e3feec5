// The test problems of Skevington (2021), and what is claimed of them.

#include <cmath>
#include <fstream>
#include <sstream>

#include "support/smooth.hpp"

namespace brink {
namespace {

double depth_order(const std::string& name, const Keys& keys, int coarse, int fine) {
  const Case problem = bundled_case(name, keys);
  return observed_order(final_errors(problem, coarse).domain.at("h"),
                        final_errors(problem, fine).domain.at("h"), 1.0 * fine / coarse);
}

double froude_error(const Sample& sample) {
  const State& front = sample.ends[right_side].fields;
  return std::abs(front[1] / std::sqrt(front[0]) - 1.2);
}

TEST(LockRelease, FollowsTheReferenceFrontAndHoldsItsLawAndTotals) {
  std::ifstream file(BRINK_SOURCE_DIR "/tests/data/lock_release_front.csv");
  Simulation lock(bundled_case("lock_release", {cells_key(1000)}));
  double froude = 0;
  double totals = 0;
  double distance = 0;
  std::string line;
  std::getline(file, line);
  while (std::getline(file, line)) {
    double time = 0;
    double front = 0;
    char comma = 0;
    std::istringstream(line) >> time >> comma >> front;
    lock.advance_to(time);
    const Sample now = lock.sample();
    froude = worst(froude, froude_error(now));
    totals = worst(totals, worst(std::abs(now.totals[0] - 1), std::abs(now.totals[2] - 1)));
    distance = std::abs(now.ends[right_side].x - front);
  }
  ASSERT_EQ(lock.time(), 10);
  EXPECT_LT(noted("front", distance), 6e-4);
  EXPECT_LT(noted("froude", froude), 1e-12);
  EXPECT_LT(noted("totals", totals), 1e-12);
}

TEST(AlphaWave, ConvergesAtSecondOrderUpToTheEnds) {
  const Errors coarse = final_errors(bundled_case("alpha_wave"), 250);
  const Errors fine = final_errors(bundled_case("alpha_wave"), 1000);
  EXPECT_LE(noted("error", fine.domain.at("h")), 1.5e-7);
  EXPECT_GE(noted("order", observed_order(coarse.domain.at("h"), fine.domain.at("h"), 4)), 1.9);
  const auto peaks = peak_errors(bundled_case("alpha_wave"), 400);
  for (const auto& [place, error] : peak_errors(bundled_case("alpha_wave"), 100)) {
    EXPECT_GE(noted(place, observed_order(error, peaks.at(place), 4)), 1.9) << place;
  }
}

using FirstOrder = ForEachName;

TEST_P(FirstOrder, OpenLock) {
  const Keys keys{preset_key(GetParam())};
  EXPECT_GT(noted("order", depth_order("lock_release_open", keys, 100, 800)), 0.9);
}

TEST_P(FirstOrder, DamBreak) {
  EXPECT_GT(noted("order", depth_order("dam_break", {preset_key(GetParam())}, 100, 1600)), 0.9);
}

INSTANTIATE_TEST_SUITE_P(, FirstOrder, testing::Values("default", "paper", "fast", "high_order"),
                         by_name);

TEST(Paper, Rk0KeepsAFroudeErrorThatRknrDoesNot) {
  for (const int cells : {50, 200, 800}) {
    const auto error = [&](const std::string& projection) {
      Simulation lock(bundled_case("lock_release_open", {preset_key("paper"), cells_key(cells),
                                                         "scheme.projection=" + projection}));
      return noted(projection + "_" + std::to_string(cells), froude_error(finish(lock)));
    };
    EXPECT_NEAR(std::log10(error("rk0")), -2, 0.3) << cells;
    EXPECT_LT(error("rknr"), 1e-12) << cells;
  }
}

TEST(Paper, ForcingBelowTwoIsStable) {
  const Keys keys{preset_key("paper"), "scheme.forcing=1.75"};
  EXPECT_GT(noted("order", depth_order("alpha_wave", keys, 50, 200)), 1.9);
}

TEST(Paper, ForcingAboveTwoFailsOrIsVisiblyWrong) {
  Simulation wave(
      bundled_case("alpha_wave", {preset_key("paper"), cells_key(100), "scheme.forcing=2.25"}));
  const std::string message = failure(wave);
  if (message.empty()) {
    // The wave's own height is 0.1.
    EXPECT_GT(noted("error", exact_errors(wave).right.at("h")), 1e-2);
  } else {
    EXPECT_NE(message.find("failed at t = "), std::string::npos) << message;
    noted("failed_at", wave.time());
  }
}

TEST(Paper, ForcingTheIncomingWavesLowersTheOrderToOne) {
  const Keys keys{preset_key("paper"), "scheme.force_incoming=true"};
  EXPECT_NEAR(noted("order", depth_order("alpha_wave", keys, 200, 400)), 1, 0.15);
}

TEST(Barrier, ConvergesAtFirstOrder) {
  EXPECT_GT(noted("order", depth_order("barrier", {"time.end=0.5"}, 125, 1000)), 0.9);
}

/// Runs to the end, and returns the largest |u| that a cell or an end had.
double top_speed(Simulation& simulation) {
  double speed = 0;
  for_each_step(simulation, [&](const Sample&, const Sample& now) {
    for (const State& cell : cell_fields(simulation)) speed = worst(speed, std::abs(cell[1]));
    for (const EndSample& end : now.ends) speed = worst(speed, std::abs(end.fields[1]));
  });
  return speed;
}

double end_of_free_overflow(const Simulation& simulation) {
  double time = 0;
  for (const Event& event : simulation.events()) {
    if (event.from == "free") time = event.time;
  }
  return time;
}

using BarrierWith = ForEachName;

TEST_P(BarrierWith, LeavesFreeOverflowOnTimeWithFewSwitchesAndNoRunaway) {
  Simulation barrier(bundled_case("barrier", {cells_key(1000), preset_key(GetParam())}));
  EXPECT_LE(noted("speed", top_speed(barrier)), 2.5);
  EXPECT_NEAR(noted("left_at", end_of_free_overflow(barrier)), 0.5411, 0.002);
  EXPECT_LE(noted("switches", static_cast<double>(barrier.events().size())), 6);
}

TEST_P(BarrierWith, GivesTheSameAnswerInOtherUnits) {
  const Keys keys{cells_key(200), preset_key(GetParam())};
  Simulation unit(bundled_case("barrier", keys));
  finish(unit);
  for (const auto& [depth, length] : {std::pair{1e-6, 1e-3}, {3e3, 7e5}}) {
    const double time = length / std::sqrt(9.81 * depth);
    Keys scaled = keys;
    scaled.insert(scaled.end(),
                  {"system.gravity=9.81", "domain.right=" + digits(length),
                   "initial.h=if(x <= " + digits(length / 2) + ", " + digits(depth) + ", 0)",
                   "right.height=" + digits(depth / 2), "time.end=" + digits(time), "output={}"});
    Simulation other(bundled_case("barrier", scaled));
    finish(other);
    double difference = 0;
    for (int j = 0; j < 200; ++j) {
      difference =
          worst(difference, std::abs(other.conserved(j)[0] / depth - unit.conserved(j)[0]));
    }
    // Far below the error of about 1e-3, and above round-off that a thin front has magnified.
    EXPECT_LT(noted(depth < 1 ? "small" : "large", difference), 1e-8);
    EXPECT_NEAR(end_of_free_overflow(other) / time, end_of_free_overflow(unit), 1e-8);
  }
}

INSTANTIATE_TEST_SUITE_P(, BarrierWith, testing::Values("default", "fast", "high_order"), by_name);

TEST(Paper, BarrierRunsToItsEndAndKeepsWhatTheCrestHolds) {
  Simulation paper(bundled_case("barrier", {cells_key(200), preset_key("paper")}));
  Simulation standard(bundled_case("barrier", {cells_key(200)}));
  // Two first-order answers differ by about a cell's volume.
  EXPECT_NEAR(finish(paper).totals[0], finish(standard).totals[0], 1.0 / 200);
}

using WallCollision = ForEachName;

TEST_P(WallCollision, ForcingBringsTheTracerToTheWall) {
  Simulation collision(bundled_case("wall_collision", {cells_key(100), preset_key(GetParam())}));
  double drift = 0;
  const Sample last = for_each_step(collision, [&](const Sample&, const Sample& now) {
    drift = worst(drift, std::abs(now.totals[0] - 0.5));
  });
  EXPECT_LT(noted("tracer", std::abs(last.ends[right_side].fields[2] - 2)), 1e-12);
  EXPECT_LT(noted("volume", drift), 1e-12);
}

INSTANTIATE_TEST_SUITE_P(, WallCollision, testing::Values("default", "paper", "fast", "high_order"),
                         by_name);

}  // namespace
}  // namespace brink
