#include "brink/parallel/runtime.hpp"

#include <omp.h>
#include <sched.h>

#include <algorithm>
#include <vector>

#include "brink/parallel/ranks.hpp"
#include "parallel/launcher.hpp"
#include "parallel/libraries.hpp"
#include "parallel/mpi_check.hpp"

namespace brink {
namespace {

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

}  // namespace

Runtime::Runtime() : owns_mpi_(launcher::start_mpi()), owns_petsc_(libraries::start_petsc(false)) {
  const int threads = fair_threads();
  if (!libraries::threads_are_chosen()) omp_set_num_threads(threads);
  libraries::keep_subnormals();
}

Runtime::~Runtime() {
  if (owns_petsc_) libraries::stop_petsc();
  // A failure here has nobody left to report to.
  if (owns_mpi_) static_cast<void>(MPI_Finalize());
}

const char* version() { return BRINK_VERSION; }

}  // namespace brink
