#pragma once

#include "run/schedule.hpp"
#include "run/time_loop.hpp"
#include "store/output_buffer.hpp"
#include "store/output_record.hpp"

namespace brink {

/// What a run does between its steps: it gives the results of a Simulation to an Output, and tells
/// of its progress and its events. Members that take results are collective.
class Recorder : public LoopWork {
 public:
  Recorder(Simulation& simulation, Schedule schedule, Progress& progress);

  /// Takes what is due before the first step.
  void enter_loop();

  [[nodiscard]] double limit() const override { return schedule_.limit(); }
  bool watch(double seconds) override;
  bool stepped() override;
  /// Takes the sample and the snapshot that are due.
  void write_due() override;

 protected:
  virtual Output& output() = 0;
  [[nodiscard]] OutputRecord record(Status status, const FieldErrors& errors = {}) const;
  void take_events();
  /// Ends the series at the present time. A run that has failed does without a sample that fails.
  void end_series(Status status);

  Simulation& simulation_;
  Communicator ranks_;
  Schedule schedule_;
  OutputLayout layout_;
  std::size_t events_taken_ = 0;

 private:
  void take_sample();
  void take_snapshot();

  Progress& progress_;
  std::size_t events_reported_ = 0;
};

/// Collective. Gives `output` the cells as they are now.
void add_snapshot(const Simulation& simulation, const OutputLayout& layout, Output& output);

/// Collective. Those of a finished run, which has none without [exact]. Throws RunError.
FieldErrors final_errors(const Simulation& simulation);

}  // namespace brink
