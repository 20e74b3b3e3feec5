#include "brink/parallel/runtime.hpp"

#include <omp.h>
#include <petscsys.h>
#include <sched.h>

#include <algorithm>
#include <array>
#include <cfenv>
#include <cstdlib>
#include <limits>
#include <string>
#include <vector>

#include "brink/parallel/ranks.hpp"
#include "parallel/launcher.hpp"
#include "parallel/mpi_check.hpp"

namespace brink {
namespace {

void check_petsc(PetscErrorCode code) {
  if (code != 0) throw RunError("PETSc could not start; check PETSC_OPTIONS");
}

/// With the options of PETSC_OPTIONS, and of no petscrc file that was meant for another program.
void start_petsc() {
  // PETSc's handlers would turn SIGTERM, which asks for a checkpoint, into an abort.
  check_petsc(PetscOptionsSetValue(nullptr, "-no_signal_handler", "true"));
  // PETSc looks for this flag among its arguments, and keeps pointers to them.
  static std::string program = "brink";
  static std::string flag = "-skip_petscrc";
  static std::array<char*, 3> words{program.data(), flag.data(), nullptr};
  int count = 2;
  char** arguments = words.data();
  check_petsc(PetscInitialize(&count, &arguments, nullptr, nullptr));
}

/// The cores that this rank may use, divided by the ranks that may use them too.
int fair_threads() {
  int sharers = ranks::count_on_node();
#ifdef __linux__
  cpu_set_t mine;
  CPU_ZERO(&mine);
  if (sched_getaffinity(0, sizeof mine, &mine) != 0) CPU_SET(0, &mine);
  MPI_Comm node = MPI_COMM_NULL;
  check_mpi(MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node));
  std::vector<cpu_set_t> all(sharers);
  check_mpi(MPI_Allgather(&mine, sizeof mine, MPI_BYTE, all.data(), sizeof mine, MPI_BYTE, node));
  check_mpi(MPI_Comm_free(&node));
  sharers = static_cast<int>(std::count_if(all.begin(), all.end(), [&](cpu_set_t& other) {
    CPU_AND(&other, &other, &mine);
    return CPU_COUNT(&other) > 0;
  }));
#endif
  return std::max(1, omp_get_num_procs() / sharers);
}

/// Linking with fast maths, or loading a library that was linked so, makes the whole process treat
/// subnormal numbers as zero, which changes results. If that has happened, this gives the calling
/// thread and OpenMP's the default floating-point environment. Later threads inherit it.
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

}  // namespace

Runtime::Runtime() {
  int started = 0;
  check_mpi(MPI_Initialized(&started));
  if (started == 0) {
    launcher::start_mpi();
    owns_mpi_ = true;
  }
  PetscBool running = PETSC_FALSE;
  check_petsc(PetscInitialized(&running));
  if (running == PETSC_FALSE) {
    start_petsc();
    owns_petsc_ = true;
  }
  const int threads = fair_threads();
  const char* chosen = std::getenv("OMP_NUM_THREADS");
  if (chosen == nullptr || *chosen == '\0') omp_set_num_threads(threads);
  keep_subnormals();
}

Runtime::~Runtime() {
  // A failure here has nobody left to report to.
  if (owns_petsc_) static_cast<void>(PetscFinalize());
  if (owns_mpi_) static_cast<void>(MPI_Finalize());
}

const char* version() { return BRINK_VERSION; }

}  // namespace brink
