#include "run/in_memory.hpp"

#include "run/capacity.hpp"
#include "run/recorder.hpp"

namespace brink {
namespace {

class MemoryRecorder final : public Recorder {
 public:
  MemoryRecorder(Simulation& simulation, const Schedule& schedule, Progress& progress)
      : Recorder(simulation, schedule, progress), buffer_(ranks_, layout_) {
    ranks_.together([&] { buffer_.reserve(layout_.snapshots, ranks_.share(layout_.cells).count); });
  }

  void attend(double /*seconds*/) override {}
  void write_checkpoint(double /*loop_seconds*/) override {}

  Results conclude(Status status, const FieldErrors& errors = {}) {
    end_series(status);
    return {buffer_.gather(), record(status, errors)};
  }

 private:
  Output& output() override { return buffer_; }

  OutputBuffer buffer_;
};

}  // namespace

Results run_in_memory(const Case& problem, const Communicator& ranks, Watcher* watcher) {
  require_one_case(ranks, problem);
  const Schedule schedule(problem);
  ranks.together([&] {
    auto why = memory_shortfall(ranks, problem);
    if (!why) why = results_shortfall(ranks, problem, rough_layout(problem, schedule));
    if (why) throw InputError(problem.domain.where, *why);
  });
  Simulation simulation(problem, ranks);
  check_exact(simulation);
  check_output_names(problem, simulation.names());
  Progress progress(ranks, problem.time, false, watcher);
  for (const std::string& notice : simulation.notices()) progress.notice(notice);

  MemoryRecorder recorder(simulation, schedule, progress);
  std::string failure;
  try {
    recorder.enter_loop();
    const Deadline deadline{.watcher = watcher};
    if (TimeLoop(simulation, recorder, deadline, 0).advance(0))
      return recorder.conclude(Status::stopped);
    recorder.write_due();
    return recorder.conclude(Status::finished, final_errors(simulation));
  } catch (const InputError& error) {
    failure = error.what();
  } catch (const RunError& error) {
    failure = error.what();
  }
  Results results = recorder.conclude(Status::failed);
  results.failure = failure;
  return results;
}

Results present_results(const Simulation& simulation) {
  const Case& problem = simulation.problem();
  const OutputLayout layout = layout_for(problem, simulation.names(), Schedule(problem));
  OutputBuffer buffer(simulation.communicator(), layout);
  add_snapshot(simulation, layout, buffer);
  buffer.add_sample(simulation.sample());
  buffer.add_events(simulation.events());
  return {buffer.gather(), record_of(simulation, Status::running)};
}

}  // namespace brink
