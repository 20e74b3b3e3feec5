#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "brink/parallel/communicator.hpp"
#include "brink/solver/case.hpp"

namespace brink {

/// What a run will need. On an adaptive grid the memory is the most that it can need, and the steps
/// and the files are those of the case's own cells.
struct RunEstimate {
  double memory_bytes = 0;        ///< Of the cells, over all ranks.
  std::optional<double> steps{};  ///< At the first wave speeds; empty where no wave moves yet.
  std::int64_t snapshots = 0;
  double output_bytes = 0;
  double checkpoint_bytes = 0;         ///< Of one checkpoint.
  std::vector<std::string> notices{};  ///< The solver's, and what does not fit this machine.
};

/// Collective. Checks a case and sizes its run, on a coarse copy where it has many cells, so it
/// needs little time and memory. Writes nothing. Throws InputError.
RunEstimate estimate_run(const Case& problem, const Communicator& ranks = {});

}  // namespace brink
