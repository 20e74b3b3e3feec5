#pragma once

#include <filesystem>

#include "run/schedule.hpp"
#include "store/checkpoint.hpp"
#include "store/output_file.hpp"

namespace brink {

/// Keeps the output and the checkpoints of a Simulation. Members that write are collective.
class Recorder {
 public:
  Recorder(Simulation& simulation, Schedule schedule, const std::filesystem::path& output);

  /// Replaces the output and drops its checkpoints.
  void begin();
  /// Puts the simulation and the output back as they were at the checkpoint. The output keeps its
  /// format, since the past of a series that it lacks is unknown.
  void resume(const Checkpoint& checkpoint);

  /// The next time that the simulation must land on.
  [[nodiscard]] double limit() const { return schedule_.limit(); }
  [[nodiscard]] bool anything_due(double now, std::int64_t step) const {
    return schedule_.sample_due(now, step) || schedule_.snapshot_due(now);
  }
  /// Takes the sample and the snapshot that are due. They may wait in memory until flush().
  void write_due();
  [[nodiscard]] bool snapshots_wait() const { return file_.snapshots_wait(); }
  void flush() { file_.flush(); }
  void write_checkpoint(double loop_seconds);

  /// Ends the series at the present time, and sets the status once the disk has all else.
  void conclude(Status status, const FieldErrors& errors = {});

 private:
  [[nodiscard]] OutputRecord record(Status status) const;
  void take_events();
  void take_sample();
  void take_snapshot();

  Simulation& simulation_;
  Communicator ranks_;
  Schedule schedule_;
  OutputLayout layout_;
  OutputFile file_;
  Checkpoints checkpoints_;
  std::size_t events_taken_ = 0;
};

}  // namespace brink
