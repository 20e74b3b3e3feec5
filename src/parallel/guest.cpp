#include "parallel/guest.hpp"

#include <omp.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdlib>
#include <optional>

#include "base/cleanup.hpp"
#include "parallel/launcher.hpp"
#include "parallel/libraries.hpp"
#include "parallel/mpi_check.hpp"

namespace brink {
namespace {

/// MPI and the network libraries that it loads put in handlers of their own.
void restore_handlers_later(Cleanup& restoration) {
  std::array<struct sigaction, NSIG> before{};
  for (int signal = 1; signal < NSIG; ++signal) sigaction(signal, nullptr, &before[signal]);
  restoration.set([before] {
    // It fails for those that cannot be handled, and so cannot have changed.
    for (int signal = 1; signal < NSIG; ++signal) sigaction(signal, &before[signal], nullptr);
  });
}

/// OpenMP reads the variable only as it is loaded, but a script may set it at any time.
std::optional<int> wanted_threads() {
  constexpr long most = 4096;
  const char* text = std::getenv("OMP_NUM_THREADS");
  const long count = text == nullptr ? 0 : std::strtol(text, nullptr, 10);
  return count > 0 ? std::optional(static_cast<int>(std::min(count, most))) : std::nullopt;
}

locale_t plain_locale() {
  static const auto plain = newlocale(LC_ALL_MASK, "C", nullptr);
  return plain;
}

}  // namespace

Guest::Guest() : process_(getpid()) {
  Cleanup restoration;
  restore_handlers_later(restoration);
  owns_mpi_ = launcher::start_mpi();
  owns_petsc_ = libraries::start_petsc(true);
  int count = 1;
  check_mpi(MPI_Comm_size(MPI_COMM_WORLD, &count));
  const int on_node = launcher::ranks_on_node(count);
  assume_world(on_node);
  const auto share = static_cast<int>(sysconf(_SC_NPROCESSORS_ONLN) / on_node);
  threads_ = std::clamp(share, 1, omp_get_num_procs());
}

Guest::~Guest() {
  int ended = 1;
  static_cast<void>(MPI_Finalized(&ended));
  if (ended != 0 || forked()) return;
  if (owns_petsc_) libraries::stop_petsc();
  if (owns_mpi_) static_cast<void>(MPI_Finalize());
}

bool Guest::forked() const { return getpid() != process_; }

Guest::Visit::Visit(const Guest& guest)
    : threads_(omp_get_max_threads()), locale_(uselocale(plain_locale())) {
  // After a fork, GCC's OpenMP would wait for threads that only the parent has.
  omp_set_num_threads(guest.forked() ? 1 : wanted_threads().value_or(guest.threads_));
  std::feholdexcept(&arithmetic_);
  libraries::keep_subnormals();
}

Guest::Visit::~Visit() {
  std::fesetenv(&arithmetic_);
  omp_set_num_threads(threads_);
  uselocale(locale_);
}

}  // namespace brink
