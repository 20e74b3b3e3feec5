// An adaptive grid is as accurate as the uniform grid of its finest cells, with far fewer.

#include <algorithm>
#include <cmath>

#include "brink/study/convergence.hpp"
#include "support/runs.hpp"

namespace brink {
namespace {

std::string levels_key(int levels) { return "adapt.levels=" + std::to_string(levels); }

/// The level of the cell that holds x.
int level_at(const Simulation& simulation, double x) {
  std::int64_t j = 0;
  while (simulation.faces(j)[1] < x) ++j;
  return simulation.level(j);
}

class AdaptiveAccuracy : public ForEachName {};

TEST_P(AdaptiveAccuracy, IsThatOfTheFinestCells) {
  const std::map<std::string, std::string> fields{{"dam_break", "h"},  {"sod", "rho"},
                                                  {"ritter", "h"},     {"green_light", "n"},
                                                  {"alpha_wave", "h"}, {"stent", "p"}};
  for (const auto& [name, field] : fields) {
    const Keys keys{preset_key(GetParam())};
    const double uniform = final_errors(bundled_case(name, keys), 800).domain.at(field);
    const double adaptive =
        final_errors(bundled_case(name, {keys[0], levels_key(4)}), 50).domain.at(field);
    EXPECT_LT(noted(name, adaptive / uniform), 1.5) << name;
  }
}

TEST_P(AdaptiveAccuracy, FinestCellsAreAtTheShockAndTheContact) {
  Simulation tube(bundled_case("sod", {preset_key(GetParam()), cells_key(200), levels_key(5)}));
  finish(tube);
  EXPECT_EQ(level_at(tube, 0.5 + 0.2 * 1.75216), 5);
  EXPECT_EQ(level_at(tube, 0.5 + 0.2 * 0.92745), 5);
  EXPECT_EQ(level_at(tube, 0.1), 0);
  EXPECT_LT(tube.cells(), 6400 / 5);
}

TEST_P(AdaptiveAccuracy, FrontOfALockReleaseIsPlacedAsByTheFinestCells) {
  constexpr double exact = 7.718367;
  const auto error = [](int cells, int levels) {
    Simulation lock(bundled_case("lock_release",
                                 {preset_key(GetParam()), cells_key(cells), levels_key(levels)}));
    return std::abs(finish(lock).ends[right_side].x - exact);
  };
  EXPECT_LT(error(64, 4), 1.2 * error(1024, 0));
}

INSTANTIATE_TEST_SUITE_P(, AdaptiveAccuracy, testing::Values("default", "fast"), by_name);

/// The front's large error has long left, and must not excuse coarse cells.
TEST(Adaptive, SteadyFlowAfterADryFrontHasTheErrorOfTheFinestCells) {
  const double uniform = final_errors(bundled_case("turbidity_current"), 200).domain.at("h");
  EXPECT_LT(final_errors(bundled_case("turbidity_current", {levels_key(2)}), 50).domain.at("h"),
            1.5 * uniform);
}

TEST(Adaptive, SmoothFlowConvergesAtSecondOrder) {
  EXPECT_GT(converge(bundled_case("alpha_wave", {levels_key(2)}), {25, 50, 100}).order("h"), 1.85);
}

TEST(Adaptive, LevelsOfAStudyAreComparedWithEachOtherAsWithTheExactSolution) {
  Case problem = bundled_case("alpha_wave", {levels_key(2)});
  const double exact = converge(problem, {25, 50, 100}).error("h");
  problem.exact.reset();
  EXPECT_NEAR(converge(problem, {25, 50, 100}).error("h"), exact, 0.3 * exact);
}

TEST(Adaptive, ErrorIsAMeanWeightedByWidth) {
  Simulation step(typed_case(R"(
      system = { name = 'custom', conserved = ['q'], flux = ['q'] }
      domain.cells = 64
      adapt.levels = 4
      initial.q = 'if(x < 0.25, 3, 1)'
      left.equations = ['q = 3']
      right.type = 'nonreflecting'
      time.end = 1
      exact.q = 0)"));
  EXPECT_GT(step.cells(), 64);
  EXPECT_NEAR(exact_errors(step).domain.at("q"), 1.5, 1e-14);
}

}  // namespace
}  // namespace brink
