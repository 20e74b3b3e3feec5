#include "brink/dae/problems.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <fstream>
#include <sstream>

#include "brink/base/error.hpp"
#include "brink/dae/stepper.hpp"

namespace brink {
namespace {

struct Reference {
  std::string problem;
  std::string scheme;
  int order = 0;
  int steps = 0;
  DaeErrors errors;
};

std::vector<Reference> references(const std::string& problem) {
  std::ifstream file(BRINK_SOURCE_DIR "/tests/data/dae_reference.csv");
  std::vector<Reference> rows;
  for (std::string line; std::getline(file, line);) {
    for (char& c : line) c = c == ',' ? ' ' : static_cast<char>(std::tolower(c));
    Reference row;
    std::istringstream(line) >> row.problem >> row.scheme >> row.order >> row.steps >>
        row.errors.differential >> row.errors.algebraic;
    if (row.problem == problem) rows.push_back(row);
  }
  return rows;
}

class SmallProblem : public testing::TestWithParam<std::string> {};

TEST_P(SmallProblem, IsWithinOnePercentOfTheReference) {
  // The reference's own rounding: at 10,000 steps it strays from its N^-3 lines by 3e-14.
  constexpr double round_off = 1e-13;
  const auto rows = references(GetParam());
  ASSERT_EQ(rows.size(), 216U);
  const auto& names = projection_names();
  for (const Reference& row : rows) {
    SCOPED_TRACE(testing::Message() << row.scheme << ' ' << row.order << ' ' << row.steps);
    const auto name = std::find(names.begin(), names.end(), row.scheme);
    ASSERT_NE(name, names.end());
    const auto projection = static_cast<Projection>(name - names.begin());
    const DaeErrors errors = run_dae_problem(row.problem, projection, row.order, row.steps);
    for (const auto error : {&DaeErrors::differential, &DaeErrors::algebraic}) {
      const double expected = row.errors.*error;
      EXPECT_NEAR(errors.*error, expected, std::max(0.01 * expected, round_off));
    }
  }
}

INSTANTIATE_TEST_SUITE_P(All, SmallProblem, testing::ValuesIn(dae_problem_names()),
                         [](const auto& instance) { return instance.param; });

double observed_order(Projection projection, int order, std::int64_t steps) {
  return std::log2(run_dae_problem("analytic", projection, order, steps).differential /
                   run_dae_problem("analytic", projection, order, 2 * steps).differential);
}

TEST(AnalyticProblem, SolvingOnlyInTheLastStageRestoresThirdOrder) {
  EXPECT_NEAR(observed_order(Projection::rknr, 3, 1000), 2, 0.05);
  EXPECT_NEAR(observed_order(Projection::rknr_last, 3, 1000), 3, 0.05);
}

TEST(AnalyticProblem, TenStagesGiveFourthOrder) {
  for (const auto projection :
       {Projection::rk0, Projection::rkp1, Projection::rkp2, Projection::rki1, Projection::rki2,
        Projection::rknr_last, Projection::rklc}) {
    EXPECT_GT(observed_order(projection, 4, 100), 3.9) << static_cast<int>(projection);
  }
}

TEST(SmallProblems, RefuseBadArguments) {
  EXPECT_THROW(run_dae_problem("analytic", Projection::rknr, 0, 10), InputError);
  EXPECT_THROW(run_dae_problem("analytic", Projection::rknr, 5, 10), InputError);
  EXPECT_THROW(run_dae_problem("analytic", Projection::rknr, 2, 0), InputError);
  try {
    run_dae_problem("analytc", Projection::rknr, 2, 10);
    FAIL();
  } catch (const InputError& error) {
    EXPECT_NE(std::string(error.what()).find("analytic"), std::string::npos);
  }
}

}  // namespace
}  // namespace brink
