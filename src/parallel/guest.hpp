#pragma once

#include <sys/types.h>

#include <cfenv>
#include <clocale>

namespace brink {

/// A Runtime for a process that is someone else's, such as Python's. It never communicates, because
/// the job's other ranks may have no use for brink, and it leaves the signal handlers as they were.
class Guest {
 public:
  /// Starts MPI and PETSc, unless the program has done so. Throws InputError as Runtime does.
  Guest();
  ~Guest();
  Guest(const Guest&) = delete;
  Guest& operator=(const Guest&) = delete;

  /// Whether this is a copy that fork() has made, which must not end MPI.
  [[nodiscard]] bool forked() const;

  /// Gives the calling thread brink's number of threads, arithmetic and locale, while it lives.
  class Visit {
   public:
    explicit Visit(const Guest& guest);
    ~Visit();
    Visit(const Visit&) = delete;
    Visit& operator=(const Visit&) = delete;

   private:
    int threads_;
    std::fenv_t arithmetic_{};
    locale_t locale_;
  };

 private:
  pid_t process_;
  bool owns_mpi_ = false;
  bool owns_petsc_ = false;
  int threads_ = 1;
};

/// Makes the Communicator of all ranks without communicating, unless it has been used. `on_node` is
/// taken to be the number of them on this node.
void assume_world(int on_node);

}  // namespace brink
