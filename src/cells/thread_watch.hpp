#pragma once

#include <algorithm>
#include <chrono>
#include <limits>

namespace brink {

/// Threads that share their cores with other programs wait a whole time slice at each barrier, and
/// can be a hundred times slower than one. This notices, and sends the work to one for a while.
/// The results are the same either way.
class ThreadWatch {
 public:
  static double seconds() {
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch())
        .count();
  }

  [[nodiscard]] bool wants_threads(double now) const { return now >= alone_until_; }

  /// Takes a threaded sweep's span on the clock, and the sum of its threads' own times.
  void record(double from, double to, double work) {
    // Long enough to outlast a stray interruption.
    constexpr double window = 0.05;
    constexpr double pause = 1;
    ++sweeps_;
    elapsed_ += to - from;
    least_work_ = std::min(least_work_, work);
    if (elapsed_ < window || sweeps_ < 2) return;
    const bool slower = elapsed_ > sweeps_ * least_work_;
    *this = {};
    if (slower) alone_until_ = to + pause;
  }

 private:
  double alone_until_ = -std::numeric_limits<double>::infinity();
  double least_work_ = std::numeric_limits<double>::infinity();
  double elapsed_ = 0;
  int sweeps_ = 0;
};

}  // namespace brink
