#include "io/crowding.hpp"

#include <omp.h>
#include <sys/resource.h>

#include <cstdlib>

namespace brink {
namespace {

/// Long enough to span several of the scheduler's time slices.
constexpr double trial_seconds = 0.03;
/// Long enough to make the trials a small part of a crowded run.
constexpr double alone_seconds = 1;

/// Orders of magnitude: a time slice, and one thread's arithmetic.
constexpr double seconds_an_interruption = 1e-3;
constexpr double seconds_a_cell_step = 1e-8;

}  // namespace

bool Crowding::may_give_way() {
  const char* chosen = std::getenv("OMP_NUM_THREADS");
  return (chosen == nullptr || *chosen == '\0') && omp_get_max_threads() > 1;
}

std::int64_t Crowding::interruptions() {
  rusage usage{};
  return getrusage(RUSAGE_SELF, &usage) == 0 ? usage.ru_nivcsw : 0;
}

Crowding::Crowding(const Usage& start)
    : levels_(omp_get_max_active_levels()),
      last_(start),
      next_review_(start.seconds + trial_seconds) {}

Crowding::~Crowding() { omp_set_max_active_levels(levels_); }

void Crowding::review(const Usage& now) {
  const double lost =
      seconds_an_interruption * static_cast<double>(now.interruptions - last_.interruptions);
  alone_ = !alone_ && lost > seconds_a_cell_step * (now.cell_steps - last_.cell_steps);
  omp_set_max_active_levels(alone_ ? 0 : levels_);
  last_ = now;
  next_review_ = now.seconds + (alone_ ? alone_seconds : trial_seconds);
}

}  // namespace brink
