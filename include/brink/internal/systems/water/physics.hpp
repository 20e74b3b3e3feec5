#pragma once

#include "brink/internal/cells/number.hpp"

namespace brink {

/// Shallow water over a bed b, with a passive tracer phi:
///   h_t + (hu)_x = 0,   (hu)_t + (hu^2 + g h^2/2)_x = -g h b_x,   (h phi)_t + (hu phi)_x = 0.
/// Conserved variables are (h, hu, h phi, b) and primitive ones (h, u, phi, h + b), each without
/// the entries that the template leaves out.
template <bool Tracer, bool Bed>
struct ShallowWater {
  static constexpr bool has_tracer = Tracer;
  static constexpr bool has_bed = Bed;
  static constexpr int size = 2 + (Tracer ? 1 : 0) + (Bed ? 1 : 0);
  static constexpr int tracer = 2;
  static constexpr int bed = size - 1;
  template <class Real>
  using Values = Point<Real, size>;

  double gravity = 1;
  double dry = 0;  ///< Water this thin has no velocity.

  template <class Real>
  [[nodiscard]] Values<Real> primitive(const Values<Real>& q) const {
    Values<Real> w = q;
    if constexpr (Tracer) {
      // The tracer keeps its ratio in the thinnest film, or wetting would dilute it.
      const Real inverse = 1.0 / max(q[0], Real(1e-250));
      w[1] = q[1] * inverse;
      w[tracer] = q[tracer] * inverse;
    } else {
      w[1] = q[1] / q[0];
    }
    w[1] = only(q[0] > Real(dry), w[1]);
    to_level(w);
    return w;
  }

  /// The tracer and the bed are left to the numerical flux, which carries them with the water and
  /// with the grid.
  template <class Real>
  [[nodiscard]] FaceState<Real, 2> face(const Real& depth, const Real& velocity) const {
    const Real discharge = depth * velocity;
    return {{depth, discharge},
            {discharge, discharge * velocity + pressure(depth)},
            velocity - celerity(depth),
            velocity + celerity(depth)};
  }

  template <class Real>
  [[nodiscard]] Real pressure(const Real& depth) const {
    return ((0.5 * gravity) * depth) * depth;
  }

  template <class Real>
  [[nodiscard]] Real celerity(const Real& depth) const {
    return sqrt(gravity * depth);
  }

  template <class Real>
  [[nodiscard]] Real larger_celerity(const Values<Real>& a, const Values<Real>& b) const {
    return celerity(max(a[0], b[0]));
  }

  template <class Real>
  [[nodiscard]] Parcel<Real> parcel(const Values<Real>& w) const {
    return {w[0], w[1], pressure(w[0]), Real(0.0)};
  }

  /// (A(w) - r) dw, for the primitive form w_t + A w_x = 0.
  template <class Real>
  [[nodiscard]] Values<Real> transport(const Values<Real>& w, const Values<Real>& dw,
                                       const Real& grid_speed) const {
    const Real u = w[1] - grid_speed;
    Values<Real> result;
    result[0] = u * dw[0] + w[0] * dw[1];
    result[1] = u * dw[1] + gravity * dw[Bed ? bed : 0];
    if constexpr (Bed) result[bed] = result[0] - grid_speed * (dw[bed] - dw[0]);
    if constexpr (Tracer) result[tracer] = u * dw[tracer];
    return result;
  }

  /// Positive where the primitive state w is physical.
  template <class Real>
  [[nodiscard]] Real headroom(const Values<Real>& w) const {
    return w[0];
  }

  template <class Real>
  [[nodiscard]] auto admissible(const Values<Real>& q) const {
    return q[0] >= Real(0.0);
  }

  /// Momentum left in a dry cell would return as an absurd speed when the cell wets. `q` is `scale`
  /// times the conserved variables.
  template <class Real>
  void settle(Values<Real>& q, double scale) const {
    q[1] = only(q[0] > Real(dry * scale), q[1]);
  }

  /// The surface is reconstructed in place of the bed, because it is flat at rest.
  template <class Real>
  void to_level([[maybe_unused]] Values<Real>& q) const {
    if constexpr (Bed) q[bed] = q[bed] + q[0];
  }
  template <class Real>
  void from_level([[maybe_unused]] Values<Real>& q) const {
    if constexpr (Bed) q[bed] = q[bed] - q[0];
  }

  template <class Limiter, class Real, class Faces>
  void adjust_faces(const Limiter& limiter, const Values<Real>& left, const Values<Real>& w,
                    const Values<Real>& right, Faces& faces) const requires(Tracer || Bed) {
    if constexpr (Bed) adjust_over_bed(limiter, left, w, right, faces);
    if constexpr (Tracer) {
      // Weighting each face by the other's depth gives h phi the cell's mean, which bounds phi.
      const Real deepest = max(faces.low[0], faces.high[0]);
      const Real room = max(w[0], max(limiter.backward, limiter.forward) * deepest);
      const Real slope = only(min(min(left[0], right[0]), w[0]) > Real(dry),
                              limiter(left[tracer], w[tracer], right[tracer]) / room);
      faces.low[tracer] = w[tracer] - slope * faces.high[0];
      faces.high[tracer] = w[tracer] + slope * faces.low[0];
    }
  }

  /// Most cells keep their lines. The rest are films, sheets, jumps or at a shore.
  template <class Limiter, class Real, class Faces>
  void adjust_over_bed(const Limiter& limiter, const Values<Real>& left, const Values<Real>& w,
                       const Values<Real>& right, Faces& faces) const {
    constexpr double jump_froude = 0.1;
    const Real drop = abs(right[bed] - left[bed]);
    const Real closing = left[1] - right[1];
    const Real shallowest = min(left[0], right[0]);
    const auto film = w[0] < drop;
    const auto closes = closing * abs(closing) > (jump_froude * jump_froude * gravity) * w[0];
    const auto even = [&] {
      return 4.0 * abs(faces.high[0] - w[0]) < abs(faces.high[bed] - w[bed]) + 1e-30 * drop;
    };
    if (!in_any_lane(film || closes || even() || shallowest <= Real(dry))) [[likely]]
      return;

    const auto gentle = limiter.capped(0.5);
    const auto redraw = [&](int m, const auto& where, const Real& half) {
      faces.low[m] = select(where, w[m] - half, faces.low[m]);
      faces.high[m] = select(where, w[m] + half, faces.high[m]);
    };
    // A bed can hold a hydraulic jump still. With steep slopes inside it, it would rock for ever.
    const Real behind = left[bed] - left[0];
    const Real ahead = right[bed] - right[0];
    const auto jump = closes && shallowest > abs(ahead - behind);
    redraw(0, jump, gentle(left[0], w[0], right[0]));
    redraw(1, jump, gentle(left[1], w[1], right[1]));
    // Steep slopes can also raise a step between two faces, behind which a film would accelerate
    // for ever. With half the one-sided differences the faces cannot cross.
    redraw(bed, jump || film, gentle(left[bed], w[bed], right[bed]));
    // Beyond a shore a ghost's depth is negative, so that the last cell can be a whole wedge.
    const auto wedge = [&](const Real& depth) {
      return select(shallowest <= Real(dry), min(max(depth, Real(0.0)), w[0] + w[0]), depth);
    };
    faces.low[0] = wedge(faces.low[0]);
    faces.high[0] = wedge(faces.high[0]);
    // Down a slope, the limiter clips a ripple in the depth but not in the surface. The bed that
    // the two imply would ripple too, and feed it. So there the surface follows the depth.
    redraw(bed, !film && even(), (faces.high[0] - w[0]) + limiter(behind, w[bed] - w[0], ahead));
  }

  /// Whether high-order faces are safe: away from shores and films, and positive by a margin.
  template <class Real>
  [[nodiscard]] auto trusts(const Point<Values<Real>, 5>& cells, const Values<Real>& low,
                            const Values<Real>& high) const {
    constexpr double least_share = Bed ? 0.05 : 1e-3;
    // Faces below twice the mean keep the next mean positive at a Courant number of 1/4.
    constexpr double most_change = Bed ? 0.5 : 0.9;
    // Over a bed no cell may be dry, or still water would not look level.
    constexpr int watched = Bed ? 2 : 1;
    Real least = cells[2][0];
    Real most = least;
    for (int k = 2 - watched; k <= 2 + watched; ++k) {
      least = min(least, cells[k][0]);
      most = max(most, cells[k][0]);
    }
    Real needed = max(least_share * most, Real(dry));
    if constexpr (Bed) needed = max(needed, 0.5 * abs(cells[3][bed] - cells[1][bed]));
    const Real mean = cells[2][0];
    return least > needed && max(abs(low[0] - mean), abs(high[0] - mean)) < most_change * mean;
  }
};

}  // namespace brink
