#pragma once

#include <functional>

/// Each runs a command, turns its errors into one message, and returns the exit status.
namespace brink {

/// For a collective command: starts MPI and PETSc around it.
int launch_on_all_ranks(const std::function<int()>& command);

/// For a command that needs no MPI. Under mpirun or srun only the first process runs it.
int launch_once(const std::function<int()>& command);

}  // namespace brink
