#pragma once

#include <mpi.h>

#include "brink/parallel/communicator.hpp"

namespace brink {

/// Collective over `ranks`. It works on a duplicate, so its messages never meet the program's.
Communicator from_mpi(MPI_Comm ranks);
/// The handle that `ranks` works on, valid while it or a copy lives.
MPI_Comm to_mpi(const Communicator& ranks);

}  // namespace brink
