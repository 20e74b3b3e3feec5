#pragma once

#include <functional>

namespace brink {

enum ExitStatus : int {
  exit_finished = 0,
  exit_failed = 1,
  exit_bad_input = 2,
  exit_stopped = 75,  ///< EX_TEMPFAIL of sysexits.h: try again later.
};

/// Runs a collective command with MPI and PETSc started. Turns its errors into one message, and
/// returns the exit status.
int launch_on_all_ranks(const std::function<int()>& command);

/// The same without MPI. Under mpirun or srun only the first process runs it.
int launch_once(const std::function<int()>& command);

}  // namespace brink
