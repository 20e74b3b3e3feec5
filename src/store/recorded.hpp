#pragma once

#include <cstdint>
#include <limits>

namespace brink {

/// What has been written so far. It alone decides what is due, so a restart changes nothing.
struct Recorded {
  static constexpr double never = -std::numeric_limits<double>::infinity();
  double snapshot_time = never;
  double sample_time = never;
  std::int64_t sample_step = 0;
};

}  // namespace brink
