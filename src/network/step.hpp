#pragma once

#include <omp.h>

#include <chrono>

#include "brink/dae/tableau.hpp"
#include "brink/internal/base/costs.hpp"

namespace brink {

/// A sum that keeps what rounding drops, so that 1e8 small terms do not make it drift.
struct Compensated {
  double value = 0;
  double remainder = 0;

  [[nodiscard]] Compensated plus(double term) const {
    const double whole = remainder + term;
    const double sum = value + whole;
    const double added = sum - value;
    return {sum, (value - (sum - added)) + (whole - added)};
  }
};

/// The step that a network is attempting, as all its reaches see it.
struct Step {
  const Tableau& tableau;
  Compensated from{};
  Compensated until{};
  double dt = 0;

  /// Of stage s.
  [[nodiscard]] double time(int s) const {
    return tableau.time(s) == 1 ? until.value : from.plus(tableau.time(s) * dt).value;
  }
  /// The same, but at the start exactly that of the accepted cells.
  [[nodiscard]] double cell_time(int s) const { return s == 0 ? from.value : time(s); }

  Costs costs{};
  bool timed = false;
  std::chrono::steady_clock::time_point lap_start{};

  void restart_laps() {
    if (timed) lap_start = std::chrono::steady_clock::now();
  }
  /// Charges the wall time since the last lap to one of the costs.
  void lap(double Costs::*account) {
    if (!timed || omp_in_parallel() != 0) return;
    const auto now = std::chrono::steady_clock::now();
    costs.*account += std::chrono::duration<double>(now - lap_start).count();
    lap_start = now;
  }
};

}  // namespace brink
