#pragma once

#include <optional>
#include <string>

#include "brink/run/run.hpp"
#include "run/progress.hpp"

namespace brink {

/// What a time loop does between its steps: a run's output, or a study's progress messages.
class LoopWork {
 public:
  virtual ~LoopWork() = default;

  /// The next time that the simulation must land on.
  [[nodiscard]] virtual double limit() const = 0;
  /// On the first rank, `seconds` into the loop. Whether all ranks should attend() after this step.
  virtual bool watch(double seconds) = 0;
  /// After each step. Whether write_due() has anything to do.
  virtual bool stepped() { return false; }

  /// These are collective.
  virtual void write_due() {}
  virtual void attend(double seconds) = 0;
  virtual void write_checkpoint(double loop_seconds) = 0;
};

/// When an attempt must stop: on a signal, at its Watcher's wish, or so as to be over within a wall
/// time.
struct Deadline {
  std::optional<double> wall_seconds{};
  Watcher* watcher = nullptr;
  Stopwatch since_call{};

  /// Collective. Why nothing further should be started, if so.
  [[nodiscard]] std::optional<std::string> passed(const Communicator& ranks) const;
};

/// Shows a Simulation to a Watcher, which may be null, now and then.
class Lookout {
 public:
  Lookout(const Simulation& simulation, Watcher* watcher);
  /// Before each step. Whether the watcher asks to stop.
  [[nodiscard]] bool wants_stop();

 private:
  const Simulation& simulation_;
  Watcher* watcher_;
  int stride_;
  int until_reading_ = 1;
  Stopwatch since_look_;
};

/// Steps a Simulation to its end, or until it must stop, with checkpoints on the way.
class TimeLoop {
 public:
  /// `earlier_seconds` is the loop time of the attempts that this one resumes.
  TimeLoop(Simulation& simulation, LoopWork& work, const Deadline& deadline,
           double earlier_seconds);

  /// Collective. Takes at least one step. Returns why it stopped, if it did so early. What is due
  /// at the end, and the checkpoint of a stop, are left to the caller.
  std::optional<std::string> advance(double checkpoint_bytes);

  /// Of the first rank, with those of the runs before.
  [[nodiscard]] double seconds() const { return earlier_seconds_ + seconds_; }
  [[nodiscard]] bool took_checkpoint() const { return took_checkpoint_; }
  /// Collective.
  [[nodiscard]] LoopShares shares() const;

 private:
  [[nodiscard]] int timed_request();
  void record(int request);
  void take_checkpoint();

  Simulation& simulation_;
  LoopWork& work_;
  const Deadline& deadline_;
  double earlier_seconds_;
  double checkpoint_every_;

  Stopwatch watch_;
  double seconds_ = 0;
  double output_seconds_ = 0;
  double next_checkpoint_;
  double stopping_seconds_ = 0;  ///< What a last checkpoint is expected to take.
  bool took_checkpoint_ = false;
};

}  // namespace brink
