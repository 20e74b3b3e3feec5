#pragma once

#include <optional>

#include "brink/dae/dae.hpp"
#include "network/regime.hpp"
#include "systems/wave_curves.hpp"

namespace brink {

/// A boundary Riemann problem: the state inside an end, and what the end remembers.
struct EndProblem {
  Site site{};
  Vector before{};  ///< The end's unknowns a moment ago.
  Regime regime{};  ///< The equations that applied then.

  /// A wave that was entering then, and has no equation, goes on carrying what `outside` does.
  int entered = 0;
  State outside{};
  Waves outside_waves{};

  /// A differential equation  B z' = b  has become  B (z - anchor) = step b,  with B and b at the
  /// inputs `earlier`.
  Vector anchor{};
  double step = 0;
  LawInputs earlier{};
};

/// One of a mode's `equations` that no reachable state obeys, or the want of an equation.
struct Unmet {
  Regime regime{};  ///< With it.
  std::optional<int> equation{};
  std::optional<Vector> asked{};  ///< The root that is out of reach, if there is one.
};

/// The answer to an EndProblem.
struct Resolution {
  Outcome outcome = Outcome::not_converged;
  int mode = 0;
  Regime regime{};
  Vector z{};
  bool sonic = false;  ///< Whether a fan stands across the end, in place of an equation.
  bool shock_leaves = false;
  std::optional<Unmet> unmet{};

  [[nodiscard]] bool solved() const { return outcome == Outcome::solved; }
  [[nodiscard]] bool obeys() const { return solved() && !unmet; }
};

}  // namespace brink
