#pragma once

#include "brink/dae/tableau.hpp"

namespace brink {

/// Which of some copies of the cells holds what, in the stages of a step.
struct Rotation {
  int current = 0;  ///< The accepted cells.
  int input = 0;    ///< Of the last stage.
  int remembered = 0;
  int result = 0;

  void begin() { remembered = result = current; }
  /// Moves on to stage s.
  void turn(int s, const Tableau& tableau) {
    input = result;
    if (s == tableau.remembered) remembered = input;
    result = 0;
    while (result == current || result == input || result == remembered) ++result;
  }
  /// One that the accepted cells are not in.
  [[nodiscard]] int spare() const { return current == 0 ? 1 : 0; }
};

/// What has crossed a face in a step of `dt`, from `flux(s)` of each stage, combined as the cells
/// combine them.
template <class Flux>
double crossed_in_step(const Tableau& tableau, double dt, const Flux& flux) {
  double sum = 0;
  double remembered = 0;
  for (int s = 0; s < tableau.size(); ++s) {
    const Stage& rule = tableau.stages[s];
    if (s == tableau.remembered) remembered = sum;
    const double base = rule.recall * remembered;
    sum = base + rule.keep * (sum + rule.euler * dt * flux(s) - base);
  }
  return sum;
}

}  // namespace brink
