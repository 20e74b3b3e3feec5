#pragma once

#include "run/progress.hpp"
#include "run/recorder.hpp"
#include "run/time_loop.hpp"

namespace brink {

/// What a run does between its steps: it records, and tells of its progress and its events.
class RunWork final : public LoopWork {
 public:
  RunWork(const Simulation& simulation, Recorder& recorder, Progress& progress)
      : simulation_(simulation),
        recorder_(recorder),
        progress_(progress),
        events_reported_(simulation.steps() == 0 ? 0 : simulation.events().size()) {
    progress.begin(simulation.time());
  }

  [[nodiscard]] double limit() const override { return recorder_.limit(); }

  bool watch(double seconds) override {
    progress_.update(seconds, simulation_.time(), simulation_.steps());
    return seconds >= next_flush_ && recorder_.snapshots_wait();
  }

  bool stepped() override {
    const auto& events = simulation_.events();
    for (; events_reported_ < events.size(); ++events_reported_) {
      progress_.event(events[events_reported_], events_reported_ + 1);
    }
    return recorder_.anything_due(simulation_.time(), simulation_.steps());
  }

  void write_due() override { recorder_.write_due(); }

  void attend(double seconds) override {
    const Stopwatch flushing;
    recorder_.flush();
    next_flush_ = seconds + flushing.seconds() + flush_every_seconds;
  }

  void write_checkpoint(double loop_seconds) override { recorder_.write_checkpoint(loop_seconds); }

 private:
  /// The longest that a snapshot waits in memory, give or take a step.
  static constexpr double flush_every_seconds = 1;

  const Simulation& simulation_;
  Recorder& recorder_;
  Progress& progress_;
  std::size_t events_reported_;
  double next_flush_ = flush_every_seconds;
};

}  // namespace brink
