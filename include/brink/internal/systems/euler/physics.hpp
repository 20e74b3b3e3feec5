#pragma once

#include "brink/internal/cells/number.hpp"

namespace brink {

/// An ideal gas, with E = p/(gamma - 1) + rho u^2/2:
///   rho_t + (rho u)_x = 0,   (rho u)_t + (rho u^2 + p)_x = 0,   E_t + ((E + p) u)_x = 0.
/// Conserved variables are (rho, rho u, E) and primitive ones (rho, u, p).
struct Euler {
  static constexpr int size = 3;
  template <class Real>
  using Values = Point<Real, size>;

  explicit Euler(double ratio_of_heats) : gamma(ratio_of_heats), heat(1 / (gamma - 1)) {}

  double gamma;
  double heat;  ///< Internal energy over pressure.

  template <class Real>
  [[nodiscard]] Values<Real> primitive(const Values<Real>& q) const {
    const Real velocity = q[1] / q[0];
    return {q[0], velocity, (gamma - 1) * (q[2] - 0.5 * (q[1] * velocity))};
  }

  template <class Real>
  [[nodiscard]] FaceState<Real, size> face(const Values<Real>& w) const {
    const auto& [density, velocity, pressure] = w;
    const Real momentum = density * velocity;
    const Real inertia = momentum * velocity;
    const Real energy = heat * pressure + 0.5 * inertia;
    const Real sound = sqrt(gamma * pressure / density);
    return {{density, momentum, energy},
            {momentum, inertia + pressure, (energy + pressure) * velocity},
            velocity - sound,
            velocity + sound};
  }

  template <class Real>
  [[nodiscard]] Parcel<Real> parcel(const Values<Real>& w) const {
    return {w[0], w[1], w[2], heat * w[2] + 0.5 * (w[0] * w[1] * w[1])};
  }

  template <class Real>
  [[nodiscard]] Real larger_celerity(const Values<Real>& a, const Values<Real>& b) const {
    return sqrt(gamma * max(a[2] * b[0], b[2] * a[0]) / (a[0] * b[0]));
  }

  /// (A(w) - r) dw, for the primitive form w_t + A w_x = 0.
  template <class Real>
  [[nodiscard]] Values<Real> transport(const Values<Real>& w, const Values<Real>& dw,
                                       const Real& grid_speed) const {
    const Real u = w[1] - grid_speed;
    return {u * dw[0] + w[0] * dw[1], u * dw[1] + dw[2] / w[0], u * dw[2] + gamma * w[2] * dw[1]};
  }

  /// Positive where the primitive state w is physical.
  template <class Real>
  [[nodiscard]] Real headroom(const Values<Real>& w) const {
    return min(w[0], w[2]);
  }

  template <class Real>
  [[nodiscard]] auto admissible(const Values<Real>& q) const {
    return min(q[0], 2.0 * (q[0] * q[2]) - q[1] * q[1]) > Real(0.0);
  }

  /// A slope in the velocity gives the faces kinetic energy that the cell's mean does not have. It
  /// must be less than the heat, or it would drain a cold cell at a rate that no step can follow.
  template <class Limiter, class Real, class Faces>
  void adjust_faces(const Limiter& limiter, const Values<Real>& left, const Values<Real>& w,
                    const Values<Real>& right, Faces& faces) const {
    const Real half = limiter(left[1], w[1], right[1]);
    const Real allowed = only(w[0] * (half * half) < heat * w[2], half);
    faces.low[1] = w[1] - allowed;
    faces.high[1] = w[1] + allowed;
  }

  /// Whether high-order faces are safe. The mean is a convex blend of the faces and `inside`, so
  /// that if all three are physical, the next mean is too (Zhang and Shu 2010).
  template <class Real>
  [[nodiscard]] auto trusts(const Point<Values<Real>, 5>& cells, const Values<Real>& low,
                            const Values<Real>& high) const {
    const auto& mean = cells[2];
    Values<Real> inside;
    for (int m = 0; m < size; ++m) inside[m] = 2.0 * mean[m] - 0.5 * (low[m] + high[m]);
    const Real pressure = primitive(mean)[2];
    return admissible(inside) && near_mean(low[0], mean[0]) && near_mean(high[0], mean[0]) &&
           near_mean(primitive(low)[2], pressure) && near_mean(primitive(high)[2], pressure);
  }
};

}  // namespace brink
