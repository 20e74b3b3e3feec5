#pragma once

#include <string>
#include <vector>

#include "brink/solver/simulation.hpp"
#include "support/cases.hpp"

namespace brink {

inline std::string cells_key(int cells) { return "domain.cells=" + std::to_string(cells); }

/// Runs to the end, and calls `use(before, after)` with the samples either side of every step.
template <class Use>
Sample for_each_step(Simulation& simulation, Use use) {
  const double end = simulation.problem().time.end;
  Sample before = simulation.sample();
  while (simulation.time() < end) {
    simulation.step(end);
    const Sample after = simulation.sample();
    use(before, after);
    before = after;
  }
  return before;
}

/// Runs to the end, and integrates `rate(sample)` over time by the trapezium rule.
template <class Rate>
double time_integral(Simulation& simulation, Rate rate) {
  double sum = 0;
  for_each_step(simulation, [&](const Sample& before, const Sample& after) {
    sum += 0.5 * (rate(before) + rate(after)) * (after.time - before.time);
  });
  return sum;
}

}  // namespace brink
