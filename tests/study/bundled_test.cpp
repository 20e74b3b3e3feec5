#include <gtest/gtest.h>

#include "brink/solver/errors.hpp"
#include "brink/solver/solutions.hpp"
#include "support/runs.hpp"

namespace brink {
namespace {

/// Runs a case to its end. Returns its errors there, or as late as its exact solution holds.
FieldErrors run(const std::string& name, const std::string& preset) {
  Case problem = bundled_case(name, {"scheme.preset=" + preset});
  problem.domain.cells = std::min<std::int64_t>(problem.domain.cells, 200);
  double measured = problem.time.end;
  if (problem.exact && problem.exact->solution) {
    measured = std::min(measured, builtin_solution_until(*problem.exact->solution, problem));
  }
  Simulation simulation(problem);
  check_exact(simulation);
  simulation.advance_to(measured);
  FieldErrors errors = exact_errors(simulation).domain;
  EXPECT_EQ(errors.empty(), !problem.exact);
  simulation.advance_to(problem.time.end);
  EXPECT_EQ(simulation.time(), problem.time.end);
  return errors;
}

using BundledCase = ForEachName;

TEST_P(BundledCase, RunsToItsEndAndHighOrderIsNoLessAccurate) {
  constexpr double round_off = 1e-12;
  const FieldErrors standard = run(GetParam(), "default");
  const FieldErrors high = run(GetParam(), "high_order");
  // The one exception, which docs/method.md states: moving shores shed ripples of the same size in
  // both presets, and only `default` damps them.
  const double excess = GetParam() == "thacker" ? 1.5 : 1;
  for (const auto& [field, error] : standard) {
    EXPECT_LE(high.at(field), std::max(excess * error, round_off)) << field;
  }
}

TEST_P(BundledCase, FastIsAboutAsAccurate) {
  constexpr double round_off = 1e-12;
  const FieldErrors fast = run(GetParam(), "fast");
  for (const auto& [field, error] : run(GetParam(), "default"))
    EXPECT_LE(noted(field, fast.at(field) / std::max(error, round_off)), 2.5) << field;
}

INSTANTIATE_TEST_SUITE_P(All, BundledCase, testing::ValuesIn(bundled_case_names()), by_name);

}  // namespace
}  // namespace brink
