#pragma once

/// What a Runtime and a Guest both do for the libraries in their process.
namespace brink::libraries {

/// Starts PETSc unless it runs, and returns whether it did. It takes the options of PETSC_OPTIONS,
/// and of no petscrc file that was meant for another program. `alone` keeps it from communicating.
bool start_petsc(bool alone);
void stop_petsc();

/// Linking with fast maths, or loading a library that was linked so, makes the whole process treat
/// subnormal numbers as zero, which changes results. If that has happened, this gives the calling
/// thread and OpenMP's the default floating-point environment. Later threads inherit it.
void keep_subnormals();

/// Whether OMP_NUM_THREADS says how many threads to use.
bool threads_are_chosen();

}  // namespace brink::libraries
