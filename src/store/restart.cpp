#include "store/restart.hpp"

namespace brink {

RestartData restart_data(const Simulation& simulation, double loop_seconds) {
  return {.settings = simulation.problem().settings,
          .time = simulation.time(),
          .loop_seconds = loop_seconds,
          .state = simulation.saved_state(),
          .events = simulation.events(),
          .table_uses = table_uses(simulation.problem())};
}

CellShare cell_share(Simulation& simulation) {
  CellShare share{.cells = simulation.problem().domain.cells, .range = simulation.range()};
  for (int i = 0; i < std::ssize(simulation.names().conserved); ++i) {
    share.variables.push_back(simulation.raw_cells(i));
  }
  return share;
}

void restore_from(const Checkpoint& checkpoint, Simulation& simulation) {
  Checkpoints::read_cells(checkpoint, cell_share(simulation));
  simulation.restore(checkpoint.data.state, checkpoint.data.events);
  note_table_uses(checkpoint.data.table_uses, simulation.problem());
}

}  // namespace brink
