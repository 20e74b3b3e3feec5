#include "cells/thread_watch.hpp"

#include <gtest/gtest.h>

namespace brink {
namespace {

/// Sweeps with 1 ms of work each, which take `span` on the clock. Returns when it gave up threads.
double time_of_giving_up(ThreadWatch& watch, double span) {
  double now = 0;
  for (; now < 10 && watch.wants_threads(now); now += span) watch.record(now, now + span, 1e-3);
  return now;
}

TEST(ThreadWatch, KeepsThreadsThatGain) {
  ThreadWatch watch;
  EXPECT_GE(time_of_giving_up(watch, 0.6e-3), 10);
}

TEST(ThreadWatch, GivesUpThreadsThatLoseAndLaterTriesThemAgain) {
  ThreadWatch watch;
  const double when = time_of_giving_up(watch, 4e-3);
  EXPECT_LT(when, 0.1);
  EXPECT_TRUE(watch.wants_threads(when + 2));
}

}  // namespace
}  // namespace brink
