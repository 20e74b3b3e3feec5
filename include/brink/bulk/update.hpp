#pragma once

#include <limits>

#include "brink/bulk/lanes.hpp"

namespace brink::bulk {

/// The last part of a stage: the Euler step, the Runge-Kutta blend and the test of the result.
template <class V, class Physics>
class Update {
 public:
  static constexpr int size = Physics::size;

  Update(const Physics& physics, const Tile& tile, int from = 0)
      : physics_(physics),
        base_(tile.base, from),
        out_(tile.out, from),
        keep_(tile.keep),
        count_(tile.count) {}

  void finish(int i, Point<V, size> q) {
    if (keep_ != 1) {
      const auto base = base_[i];
      each<size>([&](int m) { q[m] = base[m] + keep_ * (q[m] - base[m]); });
    }
    V sum = q[0];
    each<size - 1>([&](int m) { sum = sum + q[m + 1]; });
    total_ = total_ + before(i, count_, select(physics_.admissible(q), sum, V(infinity)), 0.0);
    if constexpr (requires { physics_.settle(q); }) physics_.settle(q);
    out_.set(i, q);
  }

  [[nodiscard]] bool sound() const {
    return largest(select(abs(total_) < V(infinity), V(0.0), V(1.0))) == 0;
  }

 private:
  static constexpr double infinity = std::numeric_limits<double>::infinity();

  Physics physics_;
  View<V, size> base_;
  View<V, size> out_;
  double keep_;
  int count_;
  V total_ = V(0.0);  ///< Finite as long as all is sound.
};

/// What multiplies a difference of fluxes in the Euler step of scale times Q.
template <class V>
class FluxRatio {
 public:
  explicit FluxRatio(const Tile& tile)
      : mesh_(tile),
        step_(tile.dt * tile.geometry.scale / tile.geometry.length),
        uniform_(step_ / tile.spacing) {}

  V operator()(int cell) const { return mesh_.stretched() ? step_ / mesh_.width(cell) : uniform_; }

 private:
  Mesh<V> mesh_;
  double step_;
  V uniform_;
};

/// Steps the cells by work.flux, and by work.source if there is one. Returns whether all is sound.
template <class V, class Physics>
[[gnu::flatten]] bool update_cells(const Physics& physics, const Tile& tile, const Workspace& work,
                                   bool has_source, int from = 0) {
  constexpr int size = Physics::size;
  const View<V, size> in(tile.in, from);
  const View<V, size> flux(work.flux, from);
  const View<V, size> source(work.source, from);
  const FluxRatio<V> ratio(tile);
  const V source_step(tile.dt * tile.geometry.scale);
  Update<V, Physics> update(physics, tile, from);
  const int count = tile.count;
  for (int i = 0; i < count; i += lanes<V>) {
    auto q = in[i];
    const auto entering = flux[i];
    const auto leaving = flux[i + 1];
    const V factor = ratio(i);
    each<size>([&](int m) { q[m] = q[m] + factor * (entering[m] - leaving[m]); });
    if (has_source) {
      const auto s = source[i];
      each<size>([&](int m) { q[m] = q[m] + source_step * s[m]; });
    }
    update.finish(i, q);
  }
  return update.sound();
}

}  // namespace brink::bulk
