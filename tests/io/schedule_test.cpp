#include "run/schedule.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

namespace brink {
namespace {

Case timed(double start, double end, const OutputPlan& plan, std::int64_t cells = 100) {
  return {.domain = {.cells = cells}, .time = {start, end}, .output = plan};
}

struct Walk {
  std::vector<double> snapshots{};
  std::vector<double> samples{};
  std::vector<double> steps{};
  bool operator==(const Walk&) const = default;
};

/// Follows a schedule with steps of at most `step`; with `restarts`, by a new one after each step.
Walk walk(const Case& problem, double step, bool restarts = false) {
  Schedule schedule(problem);
  Walk seen;
  for (double now = problem.time.start;;) {
    const auto steps = std::ssize(seen.steps);
    if (schedule.sample_due(now, steps)) {
      seen.samples.push_back(now);
      schedule.took_sample(now, steps);
    }
    if (schedule.snapshot_due(now)) {
      seen.snapshots.push_back(now);
      schedule.took_snapshot(now);
    }
    if (now == problem.time.end) return seen;
    if (restarts) {
      const Recorded recorded = schedule.recorded();
      schedule = Schedule(problem);
      schedule.resume(now, recorded);
    }
    const double next = std::min(now + step, schedule.limit());
    if (next <= now) throw RunError("the schedule is stuck");
    seen.steps.push_back(next - now);
    now = next;
  }
}

TEST(Schedule, TakesTheStartAndTheEndByDefault) {
  EXPECT_EQ(walk(timed(-1, 2, {}), 0.01).snapshots, (std::vector{-1.0, 2.0}));
}

TEST(Schedule, TakesOnlyTheListedTimes) {
  const Walk seen = walk(timed(0, 1, {.times = std::vector{0.25, 0.7}}), 0.013);
  EXPECT_EQ(seen.snapshots, (std::vector{0.25, 0.7}));
  EXPECT_EQ(seen.samples.front(), 0);
  EXPECT_EQ(seen.samples.back(), 1);
}

TEST(Schedule, ComputesTimesWithoutDrift) {
  const Walk seen = walk(timed(0, 1000, {.every = 0.1}), 0.07);
  ASSERT_EQ(seen.snapshots.size(), 10001);
  for (int k = 0; k <= 10000; ++k) ASSERT_EQ(seen.snapshots[k], k * 0.1);
}

TEST(Schedule, AddsAnEndThatIsOffTheGrid) {
  EXPECT_EQ(walk(timed(0, 1, {.every = 0.75}), 0.1).snapshots, (std::vector{0.0, 0.75, 1.0}));
  EXPECT_EQ(walk(timed(0, 1, {.every = 1e30}), 0.1).snapshots, (std::vector{0.0, 1.0}));
}

TEST(Schedule, MergesTimesThatDifferByRoundOff) {
  // 3*0.1 is above 30*0.01, and 3*0.3 is below 0.9.
  for (const double every : {0.1, 0.3}) {
    const Case problem = timed(0, 0.9, {.every = every, .series_every = 0.01});
    const Walk seen = walk(problem, 1);
    EXPECT_EQ(seen.samples.size(), 91);
    EXPECT_EQ(std::ssize(seen.samples), Schedule(problem).samples());
    EXPECT_EQ(std::ssize(seen.snapshots), Schedule(problem).snapshots());
    EXPECT_GT(std::ranges::min(seen.steps), 0.0099);
    EXPECT_TRUE(std::ranges::includes(seen.samples, seen.snapshots));
  }
}

TEST(Schedule, ShortensNoStepForDefaultSamples) {
  constexpr double step = 1.0 / 4096;
  const Walk seen = walk(timed(0, 1, {}), step);
  EXPECT_EQ(seen.samples.size(), 201);
  EXPECT_EQ(std::ranges::min(seen.steps), step);
}

TEST(Schedule, SpacesTheDefaultSamplesOfALargeGrid) {
  constexpr double step = 1.0 / 256;
  const Walk seen = walk(timed(0, 1, {}, 1'000'000), step);
  ASSERT_EQ(seen.samples.size(), 12);
  for (int k = 0; k <= 10; ++k) EXPECT_EQ(seen.samples[k], 25 * k * step);
  EXPECT_EQ(seen.samples.back(), 1);
}

TEST(Schedule, IsTheSameAfterARestartAtAnyStep) {
  std::mt19937 random(1);
  const auto pick = [&](const std::vector<double>& from) { return from[random() % from.size()]; };
  for (int trial = 0; trial < 1000; ++trial) {
    OutputPlan plan{.every = pick({0.1, 0.3, 1.0 / 3, 0.07, 5})};
    if (trial % 3 != 0) plan.series_every = pick({0.01, 0.1, 0.03, 1.0 / 7});
    const double start = pick({0, -0.6, 1e6});
    const Case problem = timed(start, start + pick({0.9, 1, 2.1}), plan, trial % 2 ? 10 : 200'000);
    const double step = pick({0.002, 0.01, 0.0137, 1});
    const Walk unbroken = walk(problem, step);
    ASSERT_TRUE(unbroken == walk(problem, step, true)) << "trial " << trial;
    ASSERT_EQ(std::ssize(unbroken.snapshots), Schedule(problem).snapshots()) << "trial " << trial;
  }
}

}  // namespace
}  // namespace brink
