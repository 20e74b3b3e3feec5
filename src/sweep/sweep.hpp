#pragma once

#include <functional>

#include "sweep/plan.hpp"
#include "sweep/table.hpp"

namespace brink {

struct SweepOptions {
  std::filesystem::path folder{};
  bool force = false;                    ///< Compute finished members again.
  std::optional<double> wall_seconds{};  ///< Checkpoint and stop this long after the call.
  /// This call computes every `parts`th member, from the `part`th.
  std::size_t part = 0;
  std::size_t parts = 1;

  /// On one rank, members run in this many processes of `command`; by default one a core.
  std::optional<int> jobs{};
  std::filesystem::path command{};
  /// On several, they run on groups of this many.
  int ranks_a_member = 1;
  Communicator communicator{};

  /// Takes messages for the user, each on one rank only.
  std::function<void(const std::string&)> say = [](const std::string&) {};
  /// On every rank, now and then, with how many members are done. False stops the sweep.
  std::function<bool(std::size_t done, std::size_t all)> look = [](auto, auto) { return true; };
};

/// What compute_members() has got to.
struct SweepProgress {
  std::size_t failed = 0;
  bool stopped = false;  ///< The same call goes on from there.
};

/// Collective. Computes the members that are not finished, and tries again those that have failed.
/// It also stops on a signal that StopSignals handles. Throws InputError or RunError.
SweepProgress compute_members(const SweepPlan& plan, const SweepOptions& options);

/// Collective. Writes sweep.csv and sweep.h5 from the members as they are. The first rank gets the
/// rows of the table.
SweepTable collect_sweep(const SweepPlan& plan, const SweepOptions& options);

}  // namespace brink
