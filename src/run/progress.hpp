#pragma once

#include <chrono>
#include <cstdint>
#include <string>

#include "brink/run/watcher.hpp"
#include "brink/solver/simulation.hpp"

namespace brink {

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// Tells the user how a run is going, on the first rank's standard error: a bar on a terminal, and
/// lines at growing intervals in a log. Members are local, and do nothing on the other ranks.
/// Where there is a Watcher, it gets the messages, and shows the progress itself.
class Progress {
 public:
  Progress(const Communicator& ranks, const TimeSpan& span, bool quiet, Watcher* watcher);
  ~Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  /// The time loop starts at `time`. The time left is judged from the pace since then.
  void begin(double time) { first_time_ = time; }
  /// `seconds` is the wall time since begin().
  void update(double seconds, double time, std::int64_t steps) {
    if (shown_ && watcher_ == nullptr && seconds >= next_update_) show(seconds, time, steps);
  }
  void say(const std::string& line);
  /// Shown by a quiet run too.
  void warn(const std::string& line);
  /// One of Simulation::notices().
  void notice(const std::string& line);
  /// Reports the `number`th event of the run, or only a count once there have been many.
  void event(const Event& event, std::size_t number);

 private:
  void show(double seconds, double time, std::int64_t steps);
  void erase_bar();
  void tell(const std::string& line);

  TimeSpan span_;
  Watcher* watcher_;
  bool first_rank_;
  bool shown_;
  bool terminal_;
  bool bar_drawn_ = false;
  double first_time_ = 0;
  double next_update_;
  int events_told_ = 0;
};

}  // namespace brink
