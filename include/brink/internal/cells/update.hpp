#pragma once

#include <limits>

#include "brink/internal/cells/lanes.hpp"

namespace brink::bulk {

/// The last part of a stage: the Euler step by work.flux, and by work.source if `Sourced`; the
/// Runge-Kutta blend if `Blended`; and the test of the result. Returns whether all is sound.
template <class V, bool Sourced, bool Blended, class Physics, class Grid>
bool update_on(const Physics physics, const Grid mesh, const Tile& tile, const Workspace& work,
               int from) {
  constexpr int size = Physics::size;
  constexpr double infinity = std::numeric_limits<double>::infinity();
  const View<V, size> in(tile.in, from);
  const View<V, size> base(tile.base, from);
  const View<V, size> out(tile.out, from);
  const View<V, size> flux(work.flux, from);
  const View<V, size> source(work.source, from);
  const double scale = tile.geometry.scale;
  const double source_step = tile.dt * scale;
  const double flux_step = source_step / tile.geometry.length;
  const V uniform(flux_step / tile.spacing);
  const double keep = tile.keep;
  const int count = tile.count;
  V total(0.0);  // Finite as long as all is sound.
  const auto step = [&](int i) {
    auto q = in[i];
    const V ratio = mesh.stretched() ? flux_step / mesh.width(i) : uniform;
    each<size>([&](int m) {
      q[m] = q[m] + ratio * (flux[i][m] - flux[i + 1][m]);
      if constexpr (Sourced) q[m] = q[m] + source_step * source[i][m];
      if constexpr (Blended) q[m] = base[i][m] + keep * (q[m] - base[i][m]);
    });
    V sum = q[0];
    each<size - 1>([&](int m) { sum = sum + q[m + 1]; });
    total = total + before(i, count, select(physics.admissible(q), sum, V(infinity)), 0.0);
    if constexpr (requires { physics.settle(q, scale); }) physics.settle(q, scale);
    out.set(i, q);
  };
  int i = 0;
  for (; i + lanes<V> <= count; i += lanes<V>) step(i);
  if (i < count) step(i);
  return largest(select(abs(total) < V(infinity), V(0.0), V(1.0))) == 0;
}

template <class V, bool Sourced, class Physics>
[[gnu::flatten]] bool update_cells(const Physics& physics, const Tile& tile, const Workspace& work,
                                   int from = 0) {
  const auto on = [&](const auto mesh) {
    return tile.keep == 1 ? update_on<V, Sourced, false>(physics, mesh, tile, work, from)
                          : update_on<V, Sourced, true>(physics, mesh, tile, work, from);
  };
  return tile.faces != nullptr ? on(Mesh<V>(tile)) : on(Mesh<V, MeshKind::uniform>(tile));
}

}  // namespace brink::bulk
