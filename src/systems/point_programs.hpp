#pragma once

#include <optional>

#include "brink/formula/program.hpp"

namespace brink {

/// A layer that is thinner than this many films is too thin to pass through a junction.
inline constexpr double films_that_flow = 100;

/// What a node asks of a system of two variables, as programs, so that it can be asked of many
/// ports at once. The end variables are the conserved ones. The inputs are those, then x and t.
struct PointPrograms {
  /// As Steady::level() uses them, for cells of second order.
  struct Levelling {
    const Program* value;  ///< What is uniform along a steady state, and then its branch.
    /// A step of Newton's method, and an Iteration's verdict. Those three follow the other inputs.
    const Program* lift;
    const Program* gradient;
    int most_steps;
  };

  const Program* flux;
  const Program* sources;  ///< The force on each variable, EndSources::stiffness, and its flare.
  Program margin;          ///< Positive where the state is admissible, and far from dry.
  Program soundness;       ///< The same, where it has no fault at all.
  Program magnitudes;
  /// A margin that is positive where there are two waves. Then the speed and the left eigenvector
  /// of the slower, and of the faster.
  Program waves;
  std::optional<Levelling> levelling;
};

}  // namespace brink
