#pragma once

#include "brink/internal/cells/reconstruction.hpp"

namespace brink::bulk {

template <class V>
Point<V, 4> differences(const Point<V, 5>& u) {
  return {u[1] - u[0], u[2] - u[1], u[3] - u[2], u[4] - u[3]};
}

/// Jiang and Shu's measure of each of the three parabolas through five cell averages. It includes
/// the round-off of the mean, so that differences below that do not count.
template <class V>
Point<V, 3> roughness(const Point<V, 5>& u) {
  constexpr double round_off_squared = 1e-28;
  const V noise = round_off_squared * (u[2] * u[2]);
  const auto d = differences(u);
  const auto of = [&](const V& bend, const V& slope) {
    return ((13.0 / 3) * (bend * bend) + slope * slope) + noise;
  };
  return {of(d[1] - d[0], 3.0 * d[1] - d[0]), of(d[2] - d[1], d[1] + d[2]),
          of(d[3] - d[2], 3.0 * d[2] - d[3])};
}

/// Fifth-order WENO-Z (Borges, Carmona, Costa and Don 2008), with power 1. Power 2 smears the
/// start of a fan, and rings behind a slow shock.
template <class V>
class WenoZ {
 public:
  explicit WenoZ(const Point<V, 3>& rough) {
    constexpr double floor = 1e-100;  // Keeps 0/0 out.
    const V contrast = abs(rough[0] - rough[2]);
    Point<V, 3> boost;
    each<3>([&](int k) { boost[k] = 1.0 + contrast / (rough[k] + floor); });
    // The ideal weights are in the ratio 1 : 6 : 3, from behind a face.
    const V middle = 6.0 * boost[1];
    left_ = weights(boost[2], middle, 3.0 * boost[0]);
    right_ = weights(boost[0], middle, 3.0 * boost[2]);
  }

  /// The values at the faces of the middle cell, on equal cells.
  [[nodiscard]] Point<V, 2> faces(const Point<V, 5>& u) const {
    const auto change = offsets(u);
    return {u[2] + change[0], u[2] + change[1]};
  }

  /// Unequal cells are equal in the cell number, in which volume times average is again an average.
  /// Its face value over that of the volume is the wanted one, and exact for constants.
  [[nodiscard]] Point<V, 2> faces(const Point<V, 5>& u, const Point<V, 5>& volumes) const {
    Point<V, 5> excess;
    each<5>([&](int k) { excess[k] = (u[k] - u[2]) * volumes[k]; });
    const auto top = offsets(excess);
    const auto bottom = offsets(volumes);
    return {u[2] + top[0] / (volumes[2] + bottom[0]), u[2] + top[1] / (volumes[2] + bottom[1])};
  }

  [[nodiscard]] Point<V, 2> faces(const Point<V, 5>& u, const Mesh<V>& mesh, int cell) const {
    if (mesh.equal_volumes()) return faces(u);
    Point<V, 5> volumes;
    each<5>([&](int k) { volumes[k] = mesh.volume(cell + k - 2); });
    return faces(u, volumes);
  }

 private:
  /// The shares of the two outer parabolas, over 3 and over 6.
  static Point<V, 2> weights(const V& behind, const V& middle, const V& ahead) {
    const V inverse = (1.0 / 6) / (behind + middle + ahead);
    return {(behind + behind) * inverse, ahead * inverse};
  }

  /// Each outer parabola departs from the centred one by a third difference.
  [[nodiscard]] Point<V, 2> offsets(const Point<V, 5>& u) const {
    const auto d = differences(u);
    const V bend = d[2] - d[1];
    const V before = bend - (d[1] - d[0]);
    const V after = (d[3] - d[2]) - bend;
    const V slope = 0.25 * (d[1] + d[2]);
    const V bulge = (1.0 / 12) * bend;
    return {(bulge - slope) + (left_[0] * after + left_[1] * before),
            (bulge + slope) - (right_[0] * before + right_[1] * after)};
  }

  Point<V, 2> left_, right_;
};

/// Positive where five cells' areas are near enough to one another for WENO.
template <class V>
V area_margin(const Point<V, 5>& areas) {
  V margin = areas[2];
  each<4>([&](int k) {
    margin =
        min(margin, most_area_ratio * min(areas[k], areas[k + 1]) - max(areas[k], areas[k + 1]));
  });
  return margin;
}

/// The faces of the middle cell. Each variable has weights of its own, unless the physics has a
/// better rule.
template <class V, class Physics>
Faces<V, Physics::size> weno_cell(const Physics& physics,
                                  const Point<Point<V, Physics::size>, 5>& cells,
                                  const Point<V, Physics::size>& primitive, const Mesh<V>& mesh,
                                  int cell) {
  if constexpr (requires { physics.weno_faces(cells, primitive, mesh, cell); })
    return physics.weno_faces(cells, primitive, mesh, cell);
  Faces<V, Physics::size> faces;
  each<Physics::size>([&](int m) {
    const Point<V, 5> u{cells[0][m], cells[1][m], cells[2][m], cells[3][m], cells[4][m]};
    const auto values = WenoZ<V>(roughness(u)).faces(u, mesh, cell);
    faces.low[m] = values[0];
    faces.high[m] = values[1];
  });
  return faces;
}

/// Fills work.low and work.high with WENO's faces, where the physics trusts those, and else with
/// minmod's. WENO works on the conserved variables, since only their averages are known to high
/// order.
template <class V, class Physics>
[[gnu::flatten]] void reconstruct_weno(const Physics physics, const Tile& tile,
                                       const Workspace& work, int from = 0) {
  constexpr int size = Physics::size;
  const View<V, size> primitive(work.primitive, from);
  const View<V, size> low(work.low, from);
  const View<V, size> high(work.high, from);
  const Mesh<V> mesh(tile);
  const int count = tile.count;
  const View<V, size> in(tile.in, from);
  const V unscale(1 / tile.geometry.scale);
  const bool scaled = tile.geometry.scale != 1;
  const auto cell = [&](int i) {
    auto q = in[i];
    if (scaled) each<size>([&](int m) { q[m] = q[m] * unscale; });
    return q;
  };
  for (int i = -2; i < count + 2; i += lanes<V>) primitive.set(i, physics.primitive(cell(i)));
  for (int i = -1; i < count + 1; i += lanes<V>) {
    Point<Point<V, size>, 5> cells;
    each<5>([&](int k) {
      cells[k] = cell(i + k - 2);
      if constexpr (requires { physics.to_level(cells[k]); }) physics.to_level(cells[k]);
    });
    auto faces = weno_cell<V>(physics, cells, primitive[i], mesh, i);
    auto trusted = physics.trusts(cells, faces.low, faces.high);
    if (tile.areas != nullptr) {
      Point<V, 5> areas;
      each<5>([&](int k) { areas[k] = load<V>(tile.areas + i + k - 2); });
      trusted = trusted && area_margin(areas) > V(0.0);
    }
    const auto convert = [&](Point<V, size>& q) {
      if constexpr (requires { physics.from_level(q); }) physics.from_level(q);
      q = physics.primitive(q);
    };
    convert(faces.low);
    convert(faces.high);
    if (in_any_lane(!trusted)) {
      const auto by = [&](const auto& limiter) {
        return minmod_faces<V>(physics, limiter, primitive[i - 1], primitive[i], primitive[i + 1]);
      };
      const auto safe = mesh.stretched()
                            ? by(Limiter<V>::stretched(tile.theta, mesh.width(i - 1), mesh.width(i),
                                                       mesh.width(i + 1)))
                            : by(EvenLimiter<V>(tile.theta));
      each<size>([&](int m) {
        faces.low[m] = select(trusted, faces.low[m], safe.low[m]);
        faces.high[m] = select(trusted, faces.high[m], safe.high[m]);
      });
    }
    low.set(i, faces.low);
    high.set(i, faces.high);
  }
}

/// An end imposes its flux, and a ghost's waves must not set the step.
template <class V>
void mirror_ends(const Tile& tile, const Workspace& work, int from, int to) {
  for (int m = from; m < to; ++m) {
    if (tile.ends[0] != nullptr) work.high[m][-1] = work.low[m][0];
    if (tile.ends[1] != nullptr) work.low[m][tile.count] = work.high[m][tile.count - 1];
  }
}

template <class V, class Physics>
void reconstruct(const Physics& physics, const Tile& tile, const Workspace& work, int from = 0) {
  if (tile.reconstruction == Reconstruction::weno5) {
    reconstruct_weno<V>(physics, tile, work, from);
  } else {
    reconstruct_minmod<V>(physics, tile, work, from);
  }
  mirror_ends<V>(tile, work, from, from + Physics::size);
}

/// The centre value of the parabola with these face values and this mean.
template <class V>
V centre_value(const V& low, const V& mean, const V& high) {
  return mean + 0.25 * ((mean - low) + (mean - high));
}

template <class V>
V simpson(const V& low, const V& centre, const V& high) {
  return centre + ((low - centre) + (high - centre)) * (1.0 / 6);
}

}  // namespace brink::bulk
