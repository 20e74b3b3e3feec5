#include "parallel/libraries.hpp"

#include <petscsys.h>

#include <array>
#include <cfenv>
#include <cstdlib>
#include <limits>
#include <string>

#include "brink/base/error.hpp"

namespace brink::libraries {
namespace {

void check_petsc(PetscErrorCode code) {
  if (code != 0) throw RunError("PETSc could not start; check PETSC_OPTIONS");
}

}  // namespace

bool start_petsc(bool alone) {
  PetscBool running = PETSC_FALSE;
  check_petsc(PetscInitialized(&running));
  if (running != PETSC_FALSE) return false;
  if (alone) PETSC_COMM_WORLD = MPI_COMM_SELF;
  // PETSc's handlers would turn SIGTERM, which asks for a checkpoint, into an abort.
  check_petsc(PetscOptionsSetValue(nullptr, "-no_signal_handler", "true"));
  // PETSc looks for this flag among its arguments, and keeps pointers to them.
  static std::string program = "brink";
  static std::string flag = "-skip_petscrc";
  static std::array<char*, 3> words{program.data(), flag.data(), nullptr};
  int count = 2;
  char** arguments = words.data();
  check_petsc(PetscInitialize(&count, &arguments, nullptr, nullptr));
  return true;
}

void stop_petsc() {
  // A failure here has nobody left to report to.
  static_cast<void>(PetscFinalize());
}

void keep_subnormals() {
  // Volatile, so that the processor does the division and not the compiler.
  const volatile double least_normal = std::numeric_limits<double>::min();
  const volatile double half = least_normal / 2;
  if (half > 0) return;
  // LLVM's OpenMP undoes what the calling thread sets within a parallel region.
  std::fesetenv(FE_DFL_ENV);
#pragma omp parallel
  std::fesetenv(FE_DFL_ENV);
}

bool threads_are_chosen() {
  const char* chosen = std::getenv("OMP_NUM_THREADS");
  return chosen != nullptr && *chosen != '\0';
}

}  // namespace brink::libraries
