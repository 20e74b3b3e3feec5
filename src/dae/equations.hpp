#pragma once

#include <limits>

#include "brink/dae/dae.hpp"

namespace brink {

/// A residual or a step at round-off, relative to the sizes of the unknowns: a few roundings.
inline constexpr double solve_round_off = 4 * std::numeric_limits<double>::epsilon();
/// A law that cancels terms larger than G v cannot be evaluated to `solve_round_off`. Where Newton
/// stops gaining, this relative residual or step is accepted; it is far below any truncation error.
inline constexpr double solve_stagnation = 1e-12;
/// The least size of an unknown or a row. Round-off relative to a smaller one would underflow.
inline constexpr double least_size = std::numeric_limits<double>::min() / solve_round_off;

/// What fixes the point of g = 0 that a solve goes to.
enum class Closure {
  frozen,      ///< mass (v - anchor) = change, all three given by the caller.
  along_mass,  ///< B(v) dv = 0 in every iteration.
  normal,      ///< The shortest dv, in units of the scales, in every iteration.
};

/// The square system of one solve: m rows of g(v) = target, then n - m rows of closure.
/// It lives on the stack, and only the leading blocks of its arrays are ever written.
struct Equations {
  /// Tolerances are relative to the scales at `near`.
  Equations(Dae& system, Closure how, const Vector& near);

  /// Moves to v, and finds `residual`, `size` and `jacobian` there. False unless all are finite.
  [[nodiscard]] bool evaluate(const Vector& v);
  /// Whether every row's residual is within `tolerance` of its size.
  [[nodiscard]] bool met(double tolerance) const;
  /// Whether the merit, the sum of the squares of the relative residuals, is below `share` of that
  /// at an earlier point. A row takes the larger of its two sizes, since either may be nearly 0.
  [[nodiscard]] bool below(double share, const Vector& old_residual, const Vector& old_size) const;
  /// The largest entry of a step, relative to the size of its unknown.
  [[nodiscard]] double length(const Vector& step) const;

  /// Completes the rows of the Jacobian at the present point.
  [[nodiscard]] Outcome linearise();
  /// Applies the inverse of those rows.
  [[nodiscard]] Outcome solve(Vector& rhs_then_solution) const;
  /// Moves v by one full Newton step from the present point.
  [[nodiscard]] Outcome newton_step(Vector& v);

  Dae& dae;
  const Closure closure;
  const int n;
  const int m;
  const Vector* target = nullptr;  ///< Zero if null.
  Vector scale;
  Matrix mass;
  Vector anchor;
  Vector change;

  Vector point;
  Vector residual;
  Vector size;  ///< Of a row's terms: sum_j |row_j| max(scale_j, |v_j|), and never 0.
  Matrix jacobian;
};

}  // namespace brink
