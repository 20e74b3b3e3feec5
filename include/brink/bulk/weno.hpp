#pragma once

#include "brink/bulk/reconstruction.hpp"

namespace brink::bulk {

/// Fifth-order WENO-Z (Borges, Carmona, Costa and Don 2008, with power 2) on five cell averages.
template <class V>
class WenoZ {
 public:
  explicit WenoZ(const Point<V, 5>& u) {
    // Differences below round-off of the mean do not count; the floor keeps 0/0 out.
    constexpr double round_off_squared = 1e-28;
    constexpr double floor = 1e-100;
    const auto d = differences(u);
    const auto roughness = [&](const V& bend, const V& slope) {
      return (13.0 / 3) * (bend * bend) + slope * slope;
    };
    const Point<V, 3> rough{roughness(d[1] - d[0], 3.0 * d[1] - d[0]),
                            roughness(d[2] - d[1], d[1] + d[2]),
                            roughness(d[3] - d[2], 3.0 * d[2] - d[3])};
    const V contrast = rough[0] - rough[2];
    const V noise = floor + round_off_squared * (u[2] * u[2]);
    each<3>([&](int k) {
      const V ratio = contrast / (rough[k] + noise);
      boost_[k] = 1.0 + ratio * ratio;
    });
  }

  /// The left and right face values of `u`, less its middle average, with this cell's weights.
  [[nodiscard]] Point<V, 2> offsets(const Point<V, 5>& u) const {
    const auto d = differences(u);
    return {-downwind(d[3], d[2], d[1], d[0], boost_[2], boost_[0]),
            downwind(d[0], d[1], d[2], d[3], boost_[0], boost_[2])};
  }

 private:
  static Point<V, 4> differences(const Point<V, 5>& u) {
    return {u[1] - u[0], u[2] - u[1], u[3] - u[2], u[4] - u[3]};
  }

  [[nodiscard]] V downwind(const V& a, const V& b, const V& c, const V& d, const V& behind,
                           const V& ahead) const {
    const V middle = 6.0 * boost_[1];
    const V front = 3.0 * ahead;
    return (behind * (5.0 * b - 2.0 * a) + middle * (b + 2.0 * c) + front * (4.0 * c - d)) /
           (6.0 * (behind + middle + front));
  }

  Point<V, 3> boost_;
};

/// A stretched grid is uniform in the cell number, in which width times average is again an
/// average. Its face value over that of the width is the wanted one, and exact for constants.
template <class V>
Point<V, 2> weno_faces(const Point<V, 5>& u, const Mesh<V>& mesh, int cell) {
  const WenoZ<V> weno(u);
  if (!mesh.stretched()) {
    const auto offsets = weno.offsets(u);
    return {u[2] + offsets[0], u[2] + offsets[1]};
  }
  Point<V, 5> widths;
  Point<V, 5> excess;
  each<5>([&](int k) {
    widths[k] = mesh.width(cell + k - 2);
    excess[k] = (u[k] - u[2]) * widths[k];
  });
  const auto top = weno.offsets(excess);
  const auto bottom = weno.offsets(widths);
  return {u[2] + top[0] / (widths[2] + bottom[0]), u[2] + top[1] / (widths[2] + bottom[1])};
}

/// The faces of the middle cell, whose primitive variables are `w`. Variables 1 to Physics::carried
/// are the first times a ratio, such as a velocity or a tracer. Each is reconstructed as its excess
/// over the middle cell's ratio, so that a uniform ratio stays uniform.
template <class V, class Physics>
Faces<V, Physics::size> weno_cell(const Point<Point<V, Physics::size>, 5>& cells,
                                  const Point<V, Physics::size>& w, const Mesh<V>& mesh, int cell) {
  Faces<V, Physics::size> faces;
  for (int m = 0; m < Physics::size; ++m) {
    bool carried = false;
    if constexpr (requires { Physics::carried; }) carried = m > 0 && m <= Physics::carried;
    Point<V, 5> u;
    each<5>([&](int k) { u[k] = carried ? cells[k][m] - w[m] * cells[k][0] : cells[k][m]; });
    const auto values = weno_faces<V>(u, mesh, cell);
    faces.low[m] = carried ? values[0] + w[m] * faces.low[0] : values[0];
    faces.high[m] = carried ? values[1] + w[m] * faces.high[0] : values[1];
  }
  return faces;
}

/// Replaces the minmod faces in `work` by WENO's, in the cells where the physics trusts those.
/// It works on the conserved variables, since only their averages are known to high order.
template <class V, class Physics>
[[gnu::flatten]] void reconstruct_weno(const Physics physics, const Tile& tile,
                                       const Workspace& work, int from = 0) {
  constexpr int size = Physics::size;
  const View<V, size> in(tile.in, from);
  const View<V, size> primitive(work.primitive, from);
  const View<V, size> low(work.low, from);
  const View<V, size> high(work.high, from);
  const Mesh<V> mesh(tile);
  const V unscale(1 / tile.geometry.scale);
  const int count = tile.count;
  for (int i = -1; i < count + 1; i += lanes<V>) {
    Point<Point<V, size>, 5> cells;
    each<5>([&](int k) {
      cells[k] = in[i + k - 2];
      each<size>([&](int m) { cells[k][m] = cells[k][m] * unscale; });
      if constexpr (requires { physics.to_level(cells[k]); }) physics.to_level(cells[k]);
    });
    const auto faces = weno_cell<V, Physics>(cells, primitive[i], mesh, i);
    const auto trusted = physics.trusts(cells, faces.low, faces.high);
    const auto choose = [&](Point<V, size> q, const View<V, size>& rows) {
      if constexpr (requires { physics.from_level(q); }) physics.from_level(q);
      auto w = physics.primitive(q);
      const auto safe = rows[i];
      each<size>([&](int m) { w[m] = select(trusted, w[m], safe[m]); });
      rows.set(i, w);
    };
    choose(faces.low, low);
    choose(faces.high, high);
  }
}

template <class V, class Physics>
void reconstruct(const Physics& physics, const Tile& tile, const Workspace& work, int from = 0) {
  reconstruct_minmod<V>(physics, tile, work, from);
  if (tile.reconstruction == Reconstruction::weno5) reconstruct_weno<V>(physics, tile, work, from);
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
