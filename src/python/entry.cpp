#include "python/entry.hpp"

#include <pthread.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <map>
#include <mutex>
#include <thread>
#include <vector>

#include "base/cleanup.hpp"
#include "brink/parallel/mpi.hpp"
#include "parallel/guest.hpp"

namespace brink::python {
namespace {

namespace nb = nanobind;

struct Locks {
  std::recursive_timed_mutex turn;  ///< A progress function may call brink again.
  std::mutex dropping;
};

/// All that the process has of brink.
struct Host {
  Locks* locks = new Locks;
  std::atomic<bool> closing = false;
  std::optional<Guest> guest;
  std::optional<Communicator> world;
  std::map<Simulation*, std::unique_ptr<Simulation>> simulations;
  std::vector<Simulation*> dropped;  ///< By Python, while another thread had the turn.
};

/// It is never destroyed: by then MPI has ended, and threads may still be running.
Host& host() {
  static Host* const only = [] {
    // The threads that held the locks do not exist in a child.
    pthread_atfork(nullptr, nullptr, [] { host().locks = new Locks; });
    return new Host;
  }();
  return *only;
}

bool mpi_has_ended() {
  int ended = 0;
  return MPI_Finalized(&ended) != MPI_SUCCESS || ended != 0;
}

/// With the turn.
void destroy_dropped() {
  const std::lock_guard lock(host().locks->dropping);
  if (mpi_has_ended()) return;
  for (Simulation* one : std::exchange(host().dropped, {})) host().simulations.erase(one);
}

/// Python's main thread alone handles signals, and runs its exit.
bool is_main_thread() { return gettid() == getpid(); }

/// Python would end any other thread as it took the GIL again, by unwinding through code that must
/// not throw.
void wait_for_exit_if_closing() {
  while (host().closing && !is_main_thread()) std::this_thread::sleep_for(std::chrono::hours(1));
}

}  // namespace

void enter(const std::function<void()>& work) {
  Host& all = host();
  const nb::gil_scoped_release released;
  thread_local int depth = 0;  // An outer call still has the turn, which the exit is waiting for.
  Cleanup leaving;
  ++depth;
  leaving.set([] {
    if (--depth == 0) wait_for_exit_if_closing();
  });
  std::unique_lock turn(all.locks->turn, std::defer_lock);
  while (!turn.try_lock_for(std::chrono::milliseconds(100))) {
    if (!is_main_thread()) continue;
    const nb::gil_scoped_acquire held;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
  }
  if (all.closing) throw RunError("Python is exiting, and brink has shut down");
  if (mpi_has_ended()) throw RunError("MPI has been finalized, and brink cannot run without it");
  if (!all.guest) all.guest.emplace();
  const Guest::Visit visit(*all.guest);
  destroy_dropped();
  work();
}

void shut_down() {
  Host& all = host();
  all.closing = true;
  const nb::gil_scoped_release released;
  const std::lock_guard turn(all.locks->turn);
  if (mpi_has_ended()) return;
  all.simulations.clear();
  all.world.reset();
  all.guest.reset();
}

bool closing() { return host().closing; }

Communicator ranks_of(std::optional<std::int64_t> handle) {
  if (handle) return from_mpi(MPI_Comm_f2c(static_cast<MPI_Fint>(*handle)));
  // A duplicate, so that no message of brink's meets one of the script's.
  auto& world = host().world;
  return world ? *world : world.emplace(from_mpi(MPI_COMM_WORLD));
}

HeldSimulation::HeldSimulation(const Case& problem, const Communicator& ranks) {
  auto made = std::make_unique<Simulation>(problem, ranks);
  simulation_ = made.get();
  host().simulations.emplace(simulation_, std::move(made));
}

Simulation& HeldSimulation::get() const { return *simulation_; }

HeldSimulation::~HeldSimulation() {
  Host& all = host();
  {
    const std::lock_guard lock(all.locks->dropping);
    all.dropped.push_back(simulation_);
  }
  if (const std::unique_lock turn(all.locks->turn, std::try_to_lock); turn) destroy_dropped();
}

}  // namespace brink::python
