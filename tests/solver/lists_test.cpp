// Initial fields and tables whose numbers stand in the case.

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include "brink/run/estimate.hpp"
#include "support/runs.hpp"

namespace brink {
namespace {

/// The keys that give `problem`'s first cells as lists, in place of its [initial].
Keys as_lists(const Case& problem) {
  const Simulation start(problem);
  const std::vector<State> cells = cell_fields(start);
  Keys keys{"initial={}"};
  for (int m = 0; m < start.system().waves(); ++m) {
    std::vector<double> values;
    values.reserve(cells.size());
    for (const State& cell : cells) values.push_back(cell[m]);
    keys.push_back(fmt::format("initial.{}=[{}]", start.names().fields[m], fmt::join(values, ",")));
  }
  return keys;
}

/// A simple wave that leaves through the right end, which carries the state that it starts with.
const std::string sloping_wave = R"toml(
  system = { name = "shallow_water", gravity = 1 }
  domain.cells = 10
  initial = { h = "(1 + 0.1*sin(2*x + 0.5))^2", u = "2*sqrt(h) - 2" }
  left.type = "nonreflecting"
  right.type = "nonreflecting"
  time.end = 0.05
)toml";

using Lists = ForEachName;
INSTANTIATE_TEST_SUITE_P(Presets, Lists, testing::Values("default", "high_order"), by_name);

TEST_P(Lists, OfCellMeansGiveTheRunOfTheirFormulasToFifthOrder) {
  const auto distance = [&](int cells) {
    Keys keys{cells_key(cells), preset_key(GetParam())};
    const Case typed = typed_case(sloping_wave, keys);
    std::ranges::copy(as_lists(typed), std::back_inserter(keys));
    Simulation formulas(typed);
    Simulation lists(typed_case(sloping_wave, keys));
    EXPECT_LT(mean_difference(formulas, lists, 1), 1e-15);
    const Sample one = finish(formulas);
    const Sample other = finish(lists);
    double most = mean_difference(formulas, lists, 0);
    for (const Side side : {left_side, right_side})
      most = worst(most, std::abs(one.ends[side].fields[0] - other.ends[side].fields[0]));
    return most;
  };
  EXPECT_GT(observed_order(distance(20), distance(40), 2), 4.5);
}

TEST_P(Lists, KeepALakeAtRestBesideDryGround) {
  Keys keys{cells_key(50), preset_key(GetParam())};
  std::ranges::copy(as_lists(bundled_case("lake_emerged", keys)), std::back_inserter(keys));
  Simulation lake(bundled_case("lake_emerged", keys));
  finish(lake);
  for (std::int64_t j = 0; j < 50; ++j) EXPECT_LT(std::abs(lake.conserved(j)[1]), 1e-13);
}

TEST_P(Lists, WithAJumpBesideAnEndAreNotExtrapolatedAcrossIt) {
  const auto at_rest = [&](const char* depths) {
    return typed_case(sloping_wave,
                      {preset_key(GetParam()), depths, "initial.u=0", "domain.left=-1"});
  };
  Simulation one(at_rest("initial.h=[1,1,9,9,9,9,9,9,9,9]"));
  Simulation mirrored(at_rest("initial.h=[9,9,9,9,9,9,9,9,1,1]"));
  EXPECT_NEAR(one.sample().ends[left_side].fields[0], 1, 1e-14);
  finish(one);
  finish(mirrored);
  EXPECT_LT(mirror_difference(one, mirrored), 1e-13);
}

TEST(ListedField, IsCheckedOnItsOwnCellsHoweverMany) {
  const std::string ones = fmt::format("initial.h=[{}]", fmt::join(std::vector(30'000, 1), ","));
  EXPECT_TRUE(estimate_run(typed_case(sloping_wave, {ones, cells_key(30'000)})).steps.has_value());
  EXPECT_THAT(refusal([&] { return typed_case(sloping_wave, {ones}); }),
              testing::HasSubstr("has 30000 numbers, but there are 10 cells"));
}

TEST(ListedTable, IsLinearBetweenItsPointsAndStandsInTheResolvedCase) {
  const Case problem = typed_case(sloping_wave, {R"(tables.f={x=[0,"1/2",0.5,1],y=[1,2,4,4]})",
                                                 "initial.h=f(x)", "initial.u=0"});
  EXPECT_NEAR(Simulation(problem).sample().totals[0], 2.75, 1e-13);
  EXPECT_EQ(typed_case(problem.resolved).settings, problem.settings);
  EXPECT_THAT(refusal([&] { return typed_case(problem.resolved, {"domain.right=2"}); }),
              testing::HasSubstr("set tables.f.outside"));
  EXPECT_THAT(refusal([&] { return typed_case(sloping_wave, {R"(initial.h={array="a"})"}); }),
              testing::HasSubstr("a program's memory"));
}

}  // namespace
}  // namespace brink
