#pragma once

#include "brink/solver/simulation.hpp"
#include "store/checkpoint.hpp"

/// Between a Simulation and its checkpoints.
namespace brink {

/// Collective. What a checkpoint holds besides the cells, but for what an output has recorded.
RestartData restart_data(const Simulation& simulation, double loop_seconds);

CellShare cell_share(Simulation& simulation);

/// Collective. Puts `simulation` back as it was at `checkpoint`.
void restore_from(const Checkpoint& checkpoint, Simulation& simulation);

}  // namespace brink
