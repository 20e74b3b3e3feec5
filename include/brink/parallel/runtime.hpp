#pragma once

namespace brink {

/// Starts MPI and PETSc, unless the program has done so, and chooses the number of threads. Make
/// one in main(), before anything else of brink's, and let it outlive all of that. Throws
/// InputError if a launcher has started several copies that MPI has not joined.
class Runtime {
 public:
  Runtime();
  ~Runtime();
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;

 private:
  bool owns_mpi_ = false;
  bool owns_petsc_ = false;
};

/// brink's version, as "major.minor.patch".
const char* version();

}  // namespace brink
