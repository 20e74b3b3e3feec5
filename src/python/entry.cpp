#include "python/entry.hpp"

#include <pthread.h>

#include <atomic>
#include <chrono>
#include <map>
#include <mutex>
#include <vector>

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

}  // namespace

void enter(const std::function<void()>& work) {
  Host& all = host();
  const nb::gil_scoped_release released;
  std::unique_lock turn(all.locks->turn, std::defer_lock);
  while (!turn.try_lock_for(std::chrono::milliseconds(100))) {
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
