#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "brink/run/run.hpp"
#include "run/progress.hpp"
#include "store/checkpoint.hpp"

namespace brink {

/// What a run does with the files that it finds. With nothing set, it starts from the beginning.
struct Start {
  std::optional<OutputRecord> finished{};  ///< The output already is what the case asks for.
  std::vector<Event> finished_events{};
  std::optional<Checkpoint> checkpoint{};  ///< To go on from, unless finished.
  bool keep_old_output = false;            ///< Move it aside before starting from the beginning.
};

/// Collective, and changes no file. Throws InputError where going on would mix two problems in one
/// output, or destroy something without leave.
Start choose_start(const Case& problem, const RunOptions& options,
                   const std::filesystem::path& output, Progress& progress);

/// Local to the rank. Renames "run.h5" to "run.old.h5", or to "run.old2.h5" and so on, with any
/// checkpoints.
std::filesystem::path move_aside(const std::filesystem::path& output);

}  // namespace brink
