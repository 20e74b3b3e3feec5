#include "run/file_recorder.hpp"

#include <utility>

namespace brink {

FileRecorder::FileRecorder(Simulation& simulation, Schedule schedule,
                           const std::filesystem::path& output, Progress& progress)
    : Recorder(simulation, std::move(schedule), progress),
      file_(ranks_, output, layout_),
      checkpoints_(output) {}

void FileRecorder::begin() {
  // In this order no kill leaves an old checkpoint beside the new output.
  on_first(ranks_, [&] { checkpoints_.remove(); });
  file_.create(record(Status::running));
}

void FileRecorder::resume(const Checkpoint& checkpoint) {
  restore_from(checkpoint, simulation_);
  schedule_.resume(simulation_.time(), checkpoint.data.recorded);
  events_taken_ = checkpoint.data.events.size();
  checkpoints_.roll_back(checkpoint);
  // Only now is the output sure to be readable.
  layout_.format = number_from_first(ranks_, [&] {
    const auto found = read_record(file_.path());
    if (!found) throw RunError(file_.path().string() + " is not an output of brink");
    return found->format;
  });
  file_ = OutputFile(ranks_, file_.path(), layout_);
  file_.set_record(record(Status::running));
}

bool FileRecorder::watch(double seconds) {
  Recorder::watch(seconds);
  return seconds >= next_flush_ && file_.snapshots_wait();
}

void FileRecorder::attend(double seconds) {
  const Stopwatch flushing;
  file_.flush();
  next_flush_ = seconds + flushing.seconds() + flush_every_seconds;
}

void FileRecorder::write_checkpoint(double loop_seconds) {
  take_events();
  file_.sync();
  RestartData data = restart_data(simulation_, loop_seconds);
  data.recorded = schedule_.recorded();
  checkpoints_.write(ranks_, data, cell_share(simulation_), layout_.profiles());
}

void FileRecorder::conclude(Status status, const FieldErrors& errors) {
  end_series(status);
  try {
    file_.sync();
  } catch (const RunError&) {
    // On a full disk there may still be room to say that the run failed.
    if (status != Status::failed) throw;
  }
  file_.set_record(record(status, errors));
  if (status != Status::failed) file_.sync();
}

}  // namespace brink
