// Keeps an end's Runge-Kutta stages in step with those of the cells.

#include <cmath>

#include "network/end.hpp"

namespace brink {

/// The rates that make the stage an Euler step for the cells' values too.
void End::set_cell_rates(int s) {
  const Stage& rule = tableau_.stages[s];
  LawInputs& now = instants_[s].raw_inputs();
  for (int k = Slots::weight; k < Slots::weight + Slots::to_rate; ++k) {
    const auto at = [&](int stage) { return instants_[stage].raw_inputs()[k]; };
    const double base = at(0) + rule.recall * (at(tableau_.remembered) - at(0));
    now[k + Slots::to_rate] =
        ((at(s + 1) - base) / rule.keep - (now[k] - base)) / (rule.euler * dt_);
  }
}

/// A stage is in error by dt^2, and by different amounts in different variables. A gradient between
/// the end and the cells would divide that difference by dx, and cap the order at 2. So in smooth
/// flow the end combines its stages in the cells' variables: their volume times Q.
void End::recombine(int s, const Vector& change, Vector& z) const {
  const System& system = port_.system;
  if (!instants_[0].port.high_order() || system.grid_frame != nullptr) return;
  // The cells' datum has stages of its own, which an end that reads it from the formula lacks.
  if (system.datum && law().moves) return;
  const auto stored = [&](int k, const Vector& at) { return instants_[k].port.stored(at); };
  const auto scale = [&](int k) { return instants_[k].port.volume(); };
  const Stage& rule = tableau_.stages[s];
  const int remembered = rule.recall == 0 ? 0 : tableau_.remembered;
  const State gain = system.stored_change(instants_[s].port.variables(value(s)),
                                          instants_[s].port.variables(change));
  State wanted = stored(s, value(s));
  const std::array scales{scale(s), scale(s + 1)};
  if (rule.keep == 1) {
    for (int m = 0; m < law().waves; ++m) wanted[m] += scales[0] * gain[m] / scales[1];
  } else {
    const State first = stored(0, value(0));
    const State recalled = stored(remembered, value(remembered));
    for (int m = 0; m < law().waves; ++m) {
      const double start = scale(0) * (first[m] - wanted[m]);
      const double base =
          start + rule.recall * (scale(remembered) * (recalled[m] - wanted[m]) - start);
      wanted[m] += ((1 - rule.keep) * base + scales[0] * gain[m]) / scales[1];
    }
  }
  if (!system.admissible(wanted) || system.thin(wanted)) return;
  // As a correction it is exactly 0 in steady flow.
  const Frame at = instants_[s + 1].port.frame(z);
  const State to = system.to_end(wanted, at);
  const State from = system.to_end(stored(s + 1, z), at);
  for (int m = 0; m < law().waves; ++m) z[m] += to[m] - from[m];
  // An end that moves with the fluid keeps doing so, and lets nothing through at any stage.
  if (const auto u = system.velocity; u && law().moves) {
    constexpr double same_speed = 1e-12;
    const int xdot = law().unknowns - 1;
    Vector sizes;
    instants_[0].scales(value(0), sizes);
    if (std::abs(value(0)[*u] - value(0)[xdot]) <= same_speed * sizes[xdot]) {
      z[xdot] += to[*u] - from[*u];
    }
  }
}

}  // namespace brink
