#pragma once

#include "brink/internal/cells/number.hpp"

namespace brink {

/// Shallow water in the comoving variables of Skevington (2021). With s the domain's scale and r
/// the grid's speed, q = (h, s h (u - r), h phi), and no flux has a term in r. The source, which is
/// proportional to r_t, is added once the ends' accelerations are known.
template <bool Tracer>
struct ComovingWater {
  static constexpr int size = Tracer ? 3 : 2;
  template <class Real>
  using Values = Point<Real, size>;

  double gravity = 1;
  double dry = 0;  ///< The least depth that anything is divided by.
  double scale = 1;

  template <class Real>
  [[nodiscard]] Values<Real> primitive(const Values<Real>& q) const {
    return q;
  }

  template <class Real>
  [[nodiscard]] FaceState<Real, size> face(const Values<Real>& q) const {
    const Real discharge = q[1] * (1 / scale);
    const Real velocity = discharge / max(q[0], Real(dry));
    const Real celerity = sqrt(gravity * max(q[0], Real(0.0)));
    FaceState<Real, size> state{q, {}, velocity - celerity, velocity + celerity};
    state.flux[0] = q[0] * velocity;
    state.flux[1] = q[1] * velocity + (0.5 * gravity * scale) * (q[0] * q[0]);
    if constexpr (Tracer) state.flux[2] = q[2] * velocity;
    return state;
  }

  template <class Real>
  [[nodiscard]] auto admissible(const Values<Real>& q) const {
    return q[0] >= Real(0.0);
  }

  template <class Real>
  [[nodiscard]] auto trusts(const Point<Values<Real>, 5>& cells, const Values<Real>& low,
                            const Values<Real>& high) const {
    return near_mean(low[0], cells[2][0]) && near_mean(high[0], cells[2][0]);
  }
};

}  // namespace brink
