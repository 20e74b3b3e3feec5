#pragma once

#include <filesystem>

#include "run/recorder.hpp"
#include "store/checkpoint.hpp"
#include "store/output_file.hpp"

namespace brink {

/// Keeps the output file and the checkpoints of a run. Members that write are collective.
class FileRecorder final : public Recorder {
 public:
  FileRecorder(Simulation& simulation, Schedule schedule, const std::filesystem::path& output,
               Progress& progress);

  /// Replaces the output and drops its checkpoints.
  void begin();
  /// Puts the simulation and the output back as they were at the checkpoint. The output keeps its
  /// format, since the past of a series that it lacks is unknown.
  void resume(const Checkpoint& checkpoint);

  bool watch(double seconds) override;
  /// Writes the results that wait in memory.
  void attend(double seconds) override;
  void write_checkpoint(double loop_seconds) override;

  /// Ends the series at the present time, and sets the status once the disk has all else.
  void conclude(Status status, const FieldErrors& errors = {});

 private:
  /// The longest that a snapshot waits in memory, give or take a step.
  static constexpr double flush_every_seconds = 1;

  Output& output() override { return file_; }

  OutputFile file_;
  Checkpoints checkpoints_;
  double next_flush_ = flush_every_seconds;
};

}  // namespace brink
