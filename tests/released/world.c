// The program's own calls to MPI. They stand apart, since a user of brink's headers needs no mpi.h.
#include <mpi.h>
#include <stddef.h>

void start_mpi(void) {
  int provided = 0;
  MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
}

/// Returns whether it was still running.
int end_mpi(void) {
  int ended = 0;
  MPI_Finalized(&ended);
  if (!ended) MPI_Finalize();
  return !ended;
}

void ask_world(int* rank, int* count) {
  MPI_Comm_rank(MPI_COMM_WORLD, rank);
  MPI_Comm_size(MPI_COMM_WORLD, count);
}
