#pragma once

/// Starting MPI under mpirun, srun or the like, or with no launcher.
namespace brink::launcher {

/// Throws InputError if a launcher has started several copies of the program that MPI does not
/// join, since each would do the whole job and write the same files. MPI is then not left running.
void start_mpi();

/// Whether this is a rank after the first, so that another will speak. It needs no MPI.
bool started_later();

}  // namespace brink::launcher
