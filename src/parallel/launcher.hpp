#pragma once

/// What the environment says of mpirun, srun or the like. It needs no MPI.
namespace brink::launcher {

/// Whether one may have started this process as one of several.
bool is_present();

/// Whether this is a rank after the first, so that another will speak.
bool started_later();

/// For a process that MPI has left alone. Throws InputError if the launcher started several, since
/// each would then do the whole job, and write the same files.
void require_single_task();

}  // namespace brink::launcher
