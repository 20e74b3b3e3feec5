#pragma once

#include <functional>
#include <optional>

#include "brink/formula/program.hpp"
#include "formula/algebra.hpp"

namespace brink {

/// A layer that is thinner than this many films is too thin to pass through a junction.
inline constexpr double films_that_flow = 100;

/// What a node asks of a system of two waves, as programs, so that it can be asked of many ports at
/// once. They need hold only in wet flow. The inputs are a pair of variables, x, t, any others that
/// are named below, and from `first_constant` on what `constants` writes.
struct PointPrograms {
  static constexpr int first_constant = 13;
  static constexpr int most_inputs = first_constant + 5;

  /// As Steady::level() uses them, for cells of second order.
  struct Levelling {
    const Program* value;  ///< What is uniform along a steady state, and then its branch.
    /// A step of Newton's method, and an Iteration's verdict. Those three are its other inputs.
    const Program* lift;
    const Program* gradient;
    int most_steps;
  };

  // Of the stored variables.
  const Program* margin;  ///< Positive where the state is admissible, and far from dry.
  const Program* magnitudes;
  /// Any of EndTerms. Its inputs are all the stored variables, then x and t.
  const Program* forces = nullptr;
  /// As WaveCurves::inside(), of the nearest cell. The other inputs are its datum, the pair and the
  /// datum of the next two, and LastCells::reach. It gives a margin, the datum under the state, the
  /// state, and the flat states of the first cell and the third. If null, that is as in FluxWaves.
  const Program* inside = nullptr;
  const Program* soundness = nullptr;  ///< For FluxWaves: positive where there is no fault at all.
  std::optional<Levelling> levelling{};

  // Of the end variables.
  const Program* flux;
  const Program* scales;
  /// A margin that is positive where there are two waves. Then the speed and the left eigenvector
  /// of the slower, and of the faster.
  const Program* waves;
  /// Any EndSources::leaving and decay besides the forces. The other input is the gradient at rest.
  const Program* sources = nullptr;

  // As Variables has them. They are null where the end variables are the stored ones.
  const Program* to_end = nullptr;
  const Program* from_end = nullptr;
  const Program* end_gradient = nullptr;  ///< The other inputs are the stored variables' gradient.

  /// At a place x. It lets systems that differ only in those share their programs.
  std::function<void(double x, double* values)> constants{};
};

/// The line of LastCells, as formulas. `values` are a quantity's in the three cells.
struct LastFormulas {
  Exprs reach;

  [[nodiscard]] Expr change(const Exprs& values) const {
    const Expr near = reach[0] * (values[0] - values[1]);
    const Expr far = reach[1] * (values[1] - values[2]);
    const Expr smaller = max(min(near, far), min(max(near, far), 0.0));
    return select(is_positive(abs(near) - abs(smaller)), smaller,
                  select(is_positive(abs(near)), near * (near / far), 0.0));
  }
  [[nodiscard]] Expr bend(const Exprs& values) const {
    return abs(reach[0] * (values[0] - values[1]) - reach[1] * (values[1] - values[2]));
  }
};

}  // namespace brink
