#pragma once

#include <nanobind/nanobind.h>

#include <functional>
#include <memory>
#include <optional>

#include "brink/solver/simulation.hpp"

/// The way from Python into the solver. MPI, PETSc and HDF5 serve one thread at a time, so calls
/// take turns.
namespace brink::python {

/// Call it with the GIL, which `work` runs without. The first call starts MPI and PETSc.
void enter(const std::function<void()>& work);

/// At Python's exit: stops any call that a daemon thread is in, and ends what enter() started.
void shut_down();
/// Whether that has begun.
bool closing();

/// Within enter(). From the Fortran handle of an MPI communicator; without one, all ranks.
Communicator ranks_of(std::optional<std::int64_t> handle);

/// Owns a Simulation for Python, which may drop it on any thread and at any time.
class HeldSimulation {
 public:
  /// These two are for use within enter().
  HeldSimulation(const Case& problem, const Communicator& ranks);
  [[nodiscard]] Simulation& get() const;

  ~HeldSimulation();
  HeldSimulation(const HeldSimulation&) = delete;
  HeldSimulation& operator=(const HeldSimulation&) = delete;

 private:
  Simulation* simulation_;
};

}  // namespace brink::python
