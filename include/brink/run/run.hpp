#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <vector>

#include "brink/run/watcher.hpp"
#include "brink/solver/case.hpp"
#include "brink/solver/errors.hpp"
#include "brink/solver/simulation.hpp"

namespace brink {

struct RunOptions {
  std::filesystem::path output{};  ///< Empty for the case's name with ".h5", in the current folder.
  bool force = false;              ///< Replace an existing output.
  bool resume = false;             ///< Continue from the newest sound checkpoint, if there is one.
  std::optional<double> wall_seconds{};  ///< Checkpoint and stop this long after the call.
  bool profile = false;                  ///< Fill RunSummary::profile.
  bool quiet = false;  ///< No notices, events or progress on standard error; warnings remain.
  bool handle_signals = true;   ///< Checkpoint and stop on SIGUSR1, SIGTERM and SIGINT.
  Communicator communicator{};  ///< The ranks that make the run; by default all.
  Watcher* watcher = nullptr;   ///< Follows the run in place of standard error.
};

/// Shares of the time loop, as means over the ranks. They add up to 1.
struct LoopShares {
  double cells = 0;
  double ends = 0;
  double communication = 0;
  double output = 0;  ///< Samples, snapshots and checkpoints.
  double other = 0;
};

/// The same on every rank. Counts and events include those of the runs that were resumed.
struct RunSummary {
  bool finished = false;  ///< Otherwise stopped early, with a checkpoint.
  std::filesystem::path output{};
  double time = 0;
  std::int64_t cells = 0;
  std::int64_t steps = 0;
  std::int64_t rejected_steps = 0;
  double loop_seconds = 0;  ///< Wall time, without the snapshots at the start and the end.
  int ranks = 1;
  int threads = 1;  ///< Of the first rank.
  std::vector<Event> events{};
  std::optional<FieldErrors> errors{};  ///< Of a finished run that has [exact].
  std::optional<LoopShares> profile{};
  int levels = 0;  ///< How many times each of `cells` might be halved.
};

/// Collective. Solves a case as `brink run` does: with output, checkpoints and progress.
/// Throws InputError before anything is written, and RunError after, alike on every rank.
RunSummary run(const Case& problem, const RunOptions& options = {});

}  // namespace brink
