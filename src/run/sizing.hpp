#pragma once

#include "run/schedule.hpp"
#include "store/output_layout.hpp"

namespace brink {

inline OutputLayout layout_for(const Case& problem, const Names& names, const Schedule& schedule) {
  return {.names = names,
          .cells = problem.domain.cells,
          .gauges = problem.output.gauges,
          .snapshots = schedule.snapshots(),
          .samples = schedule.samples()};
}

/// The cells, and the output without its snapshots.
inline double checkpoint_bytes(OutputLayout layout) {
  layout.snapshots = 0;
  return layout.file_bytes() + sizeof(double) * static_cast<double>(layout.cells) *
                                   static_cast<double>(layout.names.conserved.size());
}

}  // namespace brink
