#pragma once

#include <vector>

namespace brink {

/// One stage of a strong-stability-preserving Runge-Kutta method:
///   u[s+1] = base + keep (u[s] + euler dt L(u[s]) - base),
///   base   = u[0] + recall (u[remembered] - u[0]).
struct Stage {
  double keep = 1;
  double euler = 1;
  double recall = 0;
  double time = 0;  ///< Of u[s], as a fraction of the step.
};

struct Tableau {
  int order = 1;
  std::vector<Stage> stages{};
  int remembered = 0;

  [[nodiscard]] int size() const { return static_cast<int>(stages.size()); }
  /// The time of u[s] as a fraction of the step, for s up to size().
  [[nodiscard]] double time(int s) const { return s == size() ? 1.0 : stages[s].time; }
};

/// Orders 1 to 3 of Shu and Osher (1988); order 4 is the ten-stage method of Ketcheson (2008).
const Tableau& ssp_tableau(int order);

}  // namespace brink
