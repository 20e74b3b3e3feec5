#pragma once

/// Starting MPI under mpirun, srun or the like, or with no launcher.
namespace brink::launcher {

/// Starts MPI unless it runs, and returns whether it did.
///
/// Throws InputError if a launcher has started several copies of the program that MPI does not
/// join, since each would do the whole job and write the same files. MPI is then not left running.
bool start_mpi();

/// How many of the job's `count` ranks share this node, by the launcher's word. It needs no MPI.
int ranks_on_node(int count);

/// Whether this is a rank after the first, so that another will speak. It needs no MPI.
bool started_later();

}  // namespace brink::launcher
