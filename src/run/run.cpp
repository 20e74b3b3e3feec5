#include "brink/run/run.hpp"

#include <fmt/format.h>
#include <omp.h>

#include "run/capacity.hpp"
#include "run/file_recorder.hpp"
#include "run/start.hpp"
#include "run/stop_signals.hpp"
#include "run/time_loop.hpp"
#include "store/claim.hpp"
#include "store/mpi_io.hpp"

namespace brink {
namespace {

namespace fs = std::filesystem;

/// The file that a symbolic link leads to, so that renaming replaces that file and not the link.
fs::path follow_links(const Communicator& ranks, const fs::path& output) {
  return text_from_first(ranks, [&] {
    try {
      constexpr int most_links = 40;
      fs::path path = output;
      for (int links = 0; links < most_links && fs::is_symlink(path); ++links) {
        path = path.parent_path() / fs::read_symlink(path);
      }
      if (fs::exists(path) && !fs::is_regular_file(path)) {
        throw InputError(fmt::format("cannot write {}: it is not a file", output.string()));
      }
      if (path.has_parent_path() && !fs::is_directory(path.parent_path())) {
        throw InputError(fmt::format("cannot write {}: there is no folder {}", output.string(),
                                     path.parent_path().string()));
      }
      return path.string();
    } catch (const fs::filesystem_error& error) {
      throw InputError(fmt::format("cannot write {}: {}", output.string(), error.code().message()));
    }
  });
}

/// One call of run(), from when it has the output to itself.
class Attempt {
 public:
  Attempt(const Case& problem, const RunOptions& options, const fs::path& output)
      : deadline_{options.wall_seconds, options.watcher},
        problem_(problem),
        options_(options),
        ranks_(options.communicator),
        schedule_(problem),
        output_(follow_links(ranks_, output)),
        claim_(ranks_, problem, output_),
        progress_(ranks_, problem.time, options.quiet, options.watcher),
        start_(choose_start(problem, options, output_, progress_)),
        summary_{.output = output, .cells = problem.domain.cells, .ranks = ranks_.count()} {
    summary_.threads = static_cast<int>(number_from_first(ranks_, omp_get_max_threads));
    summary_.levels = problem.adapt.levels;
    if (start_.checkpoint) summary_.loop_seconds = start_.checkpoint->data.loop_seconds;
  }

  RunSummary carry_out() {
    if (start_.finished) return recall(*start_.finished);
    ranks_.together([&] {
      if (const auto why = memory_shortfall(ranks_, problem_))
        throw InputError(problem_.domain.where, *why);
    });
    // Before the cells, which can take a minute to set up.
    on_first(ranks_, [&] { require_disk(rough_layout(problem_, schedule_)); });
    Simulation simulation(problem_, ranks_);
    check_exact(simulation);
    check_output_names(problem_, simulation.names());
    const OutputLayout layout = layout_for(problem_, simulation.names(), schedule_);
    for (const std::string& notice : simulation.notices()) progress_.notice(notice);

    FileRecorder recorder(simulation, schedule_, output_, progress_);
    open(recorder);
    try {
      solve(simulation, recorder, checkpoint_bytes(layout));
    } catch (const InputError& error) {
      fail(recorder, error.what());
    } catch (const RunError& error) {
      fail(recorder, error.what());
    }
    summary_.time = simulation.time();
    summary_.steps = simulation.steps();
    summary_.rejected_steps = simulation.rejected_steps();
    summary_.events = simulation.events();
    return summary_;
  }

 private:
  [[nodiscard]] bool wants_checkpoints() const {
    return options_.resume || options_.wall_seconds || problem_.checkpoint_seconds;
  }

  RunSummary recall(const OutputRecord& record) {
    progress_.say(fmt::format("{} is already finished", output_.string()));
    summary_.finished = true;
    summary_.time = record.time;
    summary_.steps = record.steps;
    summary_.rejected_steps = record.rejected_steps;
    summary_.events = start_.finished_events;
    if (problem_.exact) summary_.errors = record.errors;
    return summary_;
  }

  void require_disk(OutputLayout layout) const {
    constexpr double checkpoints_at_once = 3;  // The previous, the newest and a draft.
    double bytes = wants_checkpoints() ? checkpoints_at_once * checkpoint_bytes(layout) : 0;
    bytes -= Checkpoints(output_).bytes_on_disk();
    if (start_.checkpoint) {
      layout.snapshots = schedule_.snapshots_after(start_.checkpoint->data.time);
      bytes += static_cast<double>(start_.checkpoint->image.size);
    }
    bytes += layout.file_bytes();
    if (fs::exists(output_) && !start_.keep_old_output) {
      bytes -= static_cast<double>(fs::file_size(output_));
    }
    if (const auto why = disk_shortfall(output_.parent_path(), bytes)) {
      throw InputError(fmt::format("cannot write {}: {}", output_.string(), *why));
    }
  }

  void open(FileRecorder& recorder) {
    if (start_.checkpoint) {
      progress_.say(fmt::format("resuming at t = {:.9g} from {}", start_.checkpoint->data.time,
                                start_.checkpoint->file.string()));
      recorder.resume(*start_.checkpoint);
      // An open file would keep its disk space after later checkpoints replace it.
      start_.checkpoint.reset();
      return;
    }
    if (options_.resume) progress_.say("no checkpoint to resume: starting from the beginning");
    on_first(ranks_, [&] {
      if (!start_.keep_old_output) return;
      progress_.warn("the earlier output is kept as " + move_aside(output_).string());
    });
    recorder.begin();
  }

  void solve(Simulation& simulation, FileRecorder& recorder, double checkpoint_size) {
    recorder.enter_loop();
    recorder.attend(0);
    if (options_.profile) simulation.measure_costs();
    TimeLoop loop(simulation, recorder, deadline_, summary_.loop_seconds);
    const auto why_stopped = loop.advance(checkpoint_size);
    summary_.loop_seconds = loop.seconds();
    if (why_stopped) {
      recorder.write_checkpoint(loop.seconds());
      recorder.conclude(Status::stopped);
      progress_.say(fmt::format("{}: stopped at t = {:.9g} with a checkpoint; --resume continues",
                                *why_stopped, simulation.time()));
    } else {
      recorder.write_due();
      // A run that was long enough to need one checkpoint is worth being able to extend.
      if (wants_checkpoints() || loop.took_checkpoint()) recorder.write_checkpoint(loop.seconds());
      if (problem_.exact) summary_.errors = final_errors(simulation);
      recorder.conclude(Status::finished, summary_.errors.value_or(FieldErrors{}));
      summary_.finished = true;
    }
    if (options_.profile) summary_.profile = loop.shares();
  }

  [[noreturn]] void fail(FileRecorder& recorder, const std::string& cause) {
    try {
      recorder.conclude(Status::failed);
    } catch (const RunError&) {
      // The first failure is the one to report. The status stays "running".
      throw RunError(cause);
    }
    throw RunError(fmt::format("{}\n  the results so far are in {}", cause, output_.string()));
  }

  Deadline deadline_;
  const Case& problem_;
  const RunOptions& options_;
  const Communicator& ranks_;
  Schedule schedule_;
  fs::path output_;
  Claim claim_;
  Progress progress_;
  Start start_;
  RunSummary summary_;
};

}  // namespace

RunSummary run(const Case& problem, const RunOptions& options) {
  std::optional<StopSignals> signals;
  if (options.handle_signals) signals.emplace();
  require_one_case(options.communicator, problem);
  IoHints::check(options.communicator);
  const fs::path output = options.output.empty() ? fs::path(problem.name + ".h5") : options.output;
  return Attempt(problem, options, output).carry_out();
}

}  // namespace brink
