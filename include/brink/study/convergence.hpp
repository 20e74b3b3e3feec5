#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "brink/run/watcher.hpp"
#include "brink/solver/errors.hpp"

namespace brink {

/// One resolution of a study. A value that cannot be given is left out of its map.
struct StudyLevel {
  std::int64_t cells = 0;
  std::int64_t steps = 0;
  double loop_seconds = 0;
  std::array<double, 2> positions{};  ///< Of the ends.
  Errors errors{};       ///< Without an exact solution, the ends' also hold their position, "x".
  Errors orders{};       ///< None on the first level, or for errors that are round-off.
  Errors differences{};  ///< From the next finer level; only without an exact solution.
  std::string brink_version{};  ///< That computed it: "0.1.0+0.2.0" if one resumed another's work.
};

struct Study {
  std::string name{};
  double time = 0;
  bool exact = false;  ///< Errors are from the exact solution, rather than Richardson estimates.
  std::vector<std::string> fields{};  ///< Those that were compared, in the system's order.
  FieldErrors round_off{};            ///< An error below this, in a field or "x", is only rounding.
  std::vector<StudyLevel> levels{};   ///< From coarse to fine.
  /// The ends' positions, extrapolated to infinitely many cells where they converge.
  std::array<std::optional<double>, 2> limit_positions{};
  bool has_ends = true;  ///< A network has errors only over its cells.

  /// Over the domain, on the finest level; NaN where there is none.
  [[nodiscard]] double error(const std::string& field) const;
  [[nodiscard]] double order(const std::string& field) const;
};

struct StudyOptions {
  /// Where finished levels, and checkpoints of unfinished ones, are kept and found again. Where
  /// empty, nothing is kept.
  std::filesystem::path folder{};
  bool force = false;  ///< Compute every level again, even if the folder is another case's.
  /// Takes messages for the user. It is called on every rank.
  std::function<void(const std::string&)> say = [](const std::string&) {};
  /// These need a folder.
  std::optional<double> wall_seconds{};  ///< Checkpoint and stop this long after the call.
  bool handle_signals = false;           ///< Checkpoint and stop on SIGUSR1, SIGTERM and SIGINT.

  Communicator communicator{};  ///< The ranks that make the study; by default all.
  Watcher* watcher = nullptr;   ///< Looks at each level. Messages still go to `say`.
};

/// A study has stopped early, as its options allow. The same call goes on from there.
class StudyStopped : public RunError {
 public:
  using RunError::RunError;
};

/// The cells of the levels at which the case, or each reach of its network, has these multiples of
/// its own. Any `refine` of the case's is set aside. Throws InputError.
std::vector<std::int64_t> refined_cells(const Case& problem,
                                        const std::vector<std::int64_t>& factors);

/// Collective. Runs the case straight to its end on each number of cells, and measures errors and
/// orders. Without an exact solution it needs three levels. Throws InputError, RunError or
/// StudyStopped.
Study converge(const Case& problem, std::vector<std::int64_t> cells,
               const StudyOptions& options = {});

/// Collective. Computes one level into the folder. Separate jobs may compute different levels at
/// the same time.
void compute_level(const Case& problem, std::int64_t cells, const StudyOptions& options);

/// Collective. The study of levels that the folder already holds.
Study collect_study(const Case& problem, std::vector<std::int64_t> cells,
                    const StudyOptions& options);

}  // namespace brink
