#include "brink/run/estimate.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "brink/solver/errors.hpp"
#include "run/capacity.hpp"

namespace brink {
namespace {

/// Enough to resolve an initial state, and few enough to set up in a blink.
constexpr std::int64_t coarse_cells_a_rank = 20'000;

}  // namespace

RunEstimate estimate_run(const Case& problem, const Communicator& ranks) {
  const Schedule schedule(problem);
  Case coarse = problem;
  if (problem.initial_lists.empty())
    coarse.domain.cells = std::min(problem.domain.cells, coarse_cells_a_rank * ranks.count());
  coarse.adapt.levels = std::min(problem.adapt.levels, 1);
  if (problem.network && problem.adapt.levels == 0) coarse.domain.cells = problem.network->cells;
  if (problem.network && problem.adapt.levels > 0) coarse.domain.cells = problem.domain.cells;
  coarse.time.max_step.reset();
  const Simulation simulation(coarse, ranks);
  check_exact(simulation);
  check_output_names(problem, simulation.names());

  const auto cells = static_cast<double>(problem.domain.cells);
  const OutputLayout layout = layout_for(problem, simulation.names(), schedule);
  RunEstimate result{.memory_bytes = Simulation::most_bytes(problem),
                     .snapshots = layout.snapshots,
                     .output_bytes = layout.file_bytes(),
                     .checkpoint_bytes = checkpoint_bytes(layout),
                     .notices = simulation.notices()};

  const double step =
      std::min(simulation.next_step() * static_cast<double>(coarse.domain.cells) / cells,
               problem.time.max_step.value_or(std::numeric_limits<double>::infinity()));
  if (std::isfinite(step) && step > 0) {
    const auto landings =
        std::max(layout.snapshots, problem.output.series_every ? layout.samples : 0);
    result.steps = std::max(std::ceil((problem.time.end - problem.time.start) / step),
                            static_cast<double>(landings - 1));
  }
  for (const auto& shortfall :
       {memory_shortfall(ranks, problem), disk_shortfall(".", result.output_bytes)}) {
    if (shortfall) result.notices.push_back("it would be refused here: " + *shortfall);
  }
  return result;
}

}  // namespace brink
