#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include "run/schedule.hpp"
#include "store/output_layout.hpp"

namespace brink {

inline OutputLayout layout_for(const Case& problem, const Names& names, const Schedule& schedule) {
  return {.names = names,
          .cells = problem.domain.cells,
          .gauges = problem.output.gauges,
          .snapshots = schedule.snapshots(),
          .samples = schedule.samples(),
          .network = problem.network,
          .adaptive = problem.adapt.levels > 0};
}

/// Without the names of the ends, which add next to nothing to its size and need a Simulation.
OutputLayout rough_layout(const Case& problem, const Schedule& schedule);

/// A checkpoint holds the cells, and the output without its snapshots.
inline double checkpoint_bytes(OutputLayout layout) {
  layout.snapshots = 0;
  return layout.file_bytes() + sizeof(double) * static_cast<double>(layout.cells) *
                                   static_cast<double>(layout.names.conserved.size());
}

/// The bytes that this node can still give us: what is free, within the limits of our control
/// groups (version 1 or 2). Infinite where the system does not say. `root` stands for "/".
double available_memory(const std::filesystem::path& root = "/");

/// Local to the rank. Why the cells do not fit this node when `ranks` share them, if they do not.
std::optional<std::string> memory_shortfall(const Communicator& ranks, const Case& problem);

/// Local to the rank. Why an output does not fit as well, on each rank, if it does not.
std::optional<std::string> results_shortfall(const Communicator& ranks, const Case& problem,
                                             const OutputLayout& layout);

/// Local to the rank. Why `bytes` more do not fit the disk that holds `folder`, if they do not.
std::optional<std::string> disk_shortfall(const std::filesystem::path& folder, double bytes);

}  // namespace brink
