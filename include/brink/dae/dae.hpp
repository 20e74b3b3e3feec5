#pragma once

#include "brink/base/small.hpp"

namespace brink {

enum class Outcome { solved, singular, not_converged, not_finite };

/// The indices of the unknowns that serve as coordinates on g = 0. Only the leading ones count.
using Chart = std::array<int, max_unknowns>;

/// A differential-algebraic system at one instant:  B(v) v' = b(v),  g(v) = 0.
/// Values that are not finite make the solve that asked for them fail.
class Dae {
 public:
  virtual ~Dae() = default;

  [[nodiscard]] virtual int unknowns() const = 0;
  [[nodiscard]] virtual int constraints() const = 0;

  /// Fills unknowns() - constraints() rows of B, and of b.
  virtual void differential(const Vector& v, Matrix& mass, Vector& rate) = 0;
  /// Fills constraints() rows of g, and of G = dg/dv.
  virtual void algebraic(const Vector& v, Vector& residual, Matrix& jacobian) = 0;
  /// The rate of change of g at fixed v. Only the schemes that differentiate g call it.
  virtual void algebraic_rate(const Vector& v, Vector& rate) = 0;
  /// A positive typical size for each unknown near v. Every tolerance is relative to it.
  virtual void scales(const Vector& v, Vector& scale) const = 0;

  /// Whether G is independent of v, so that one linear solve meets g = 0.
  [[nodiscard]] virtual bool affine() const { return false; }

  /// Picks unknowns() - constraints() coordinates near v, for RKLC; g = 0 is solved for the rest.
  /// By default they are the unknowns that pivoting on the scaled G leaves over.
  [[nodiscard]] virtual Outcome chart(const Vector& v, Chart& coordinates);
};

enum class Projection { rk0, rkp1, rkp2, rki1, rki2, rknr, rknr_explicit, rknr_last, rklc };

}  // namespace brink
