#include "io/crowding.hpp"

#include <gtest/gtest.h>
#include <omp.h>

namespace brink {
namespace {

int team_size() {
  int size = 0;
#pragma omp parallel num_threads(2) reduction(+ : size)
  size += 1;
  return size;
}

TEST(Crowding, GoesOnAloneWhileEveryShortStepIsInterruptedAndThenTriesAgain) {
  {
    Crowding crowding({});
    crowding.review({.seconds = 0.04, .cell_steps = 10 * 4000, .interruptions = 10});
    EXPECT_EQ(team_size(), 1);
    EXPECT_FALSE(crowding.review_due(0.5));
    crowding.review({.seconds = 2, .cell_steps = 1e7, .interruptions = 500});
    EXPECT_EQ(team_size(), 2);
    crowding.review({.seconds = 2.04, .cell_steps = 1e7 + 10 * 4000, .interruptions = 510});
    EXPECT_EQ(team_size(), 1);
  }
  EXPECT_EQ(team_size(), 2);
}

TEST(Crowding, KeepsTheThreadsWhereTheStepsOutlastTheInterruptions) {
  Crowding crowding({});
  crowding.review({.seconds = 1, .cell_steps = 1e8, .interruptions = 250});
  EXPECT_EQ(team_size(), 2);
}

}  // namespace
}  // namespace brink
