#pragma once

#include <optional>
#include <string>

#include "brink/io/run.hpp"
#include "io/progress.hpp"
#include "io/recorder.hpp"

namespace brink {

/// Steps a Simulation to its end, or until it is asked to stop, recording on the way.
class TimeLoop {
 public:
  /// `since_call` measures the wall time that the options limit. `earlier_seconds` is the loop time
  /// of the runs that this one resumes.
  TimeLoop(Simulation& simulation, Recorder& recorder, Progress& progress,
           const RunOptions& options, const Stopwatch& since_call, double earlier_seconds);

  /// Collective. Returns why it stopped, if it did so early. What is due at the end, and the
  /// checkpoint of a stop, are left to the caller.
  std::optional<std::string> advance(double checkpoint_bytes);

  /// Of the first rank, with those of the runs before.
  [[nodiscard]] double seconds() const { return earlier_seconds_ + seconds_; }
  [[nodiscard]] bool took_checkpoint() const { return took_checkpoint_; }
  /// Collective.
  [[nodiscard]] LoopShares shares() const;

 private:
  [[nodiscard]] int timed_request();
  void report_events();
  void record(int request);
  void take_checkpoint();

  Simulation& simulation_;
  Recorder& recorder_;
  Progress& progress_;
  const RunOptions& options_;
  const Stopwatch& since_call_;
  double earlier_seconds_;
  double checkpoint_every_;

  Stopwatch watch_;
  double seconds_ = 0;
  double output_seconds_ = 0;
  double next_flush_;
  double next_checkpoint_;
  double stopping_seconds_ = 0;  ///< What a last checkpoint is expected to take.
  bool took_checkpoint_ = false;
  std::size_t events_reported_ = 0;
};

}  // namespace brink
