#pragma once

#include "brink/internal/systems/water/physics.hpp"
#include "systems/water/bed_and_friction.hpp"

namespace brink::bulk {

/// A long MUSCL-Hancock step can all but empty a cell and leave its momentum. Such a step is
/// unsound if any water would cross more than a uniform grid's cell in it.
template <class Water>
struct PacedWater : Water {
  double fastest;

  template <class V>
  [[nodiscard]] auto admissible(const Point<V, Water::size>& q) const {
    return Water::admissible(q) && abs(q[1]) <= fastest * (q[0] + Water::dry);
  }
};

/// Shallow water with Manning's friction, -drag q|q|/h^(7/3), where drag = g n^2.
template <bool Tracer, bool Bed>
struct Channel : ShallowWater<Tracer, Bed> {
  using Water = ShallowWater<Tracer, Bed>;
  static constexpr int size = Water::size;
  const Program* drag = nullptr;  ///< Of x. Null without friction.

  template <class V>
  Pace advance(const Tile& tile, const Workspace& work) const {
    if (!tile.predicts() || (!Bed && drag == nullptr)) {
      if (!tile.states_given) reconstruct<V>(*this, tile, work);
      return tile.states_only ? Pace{} : finish<V>(tile, work);
    }
    Tile start = tile;
    start.predict = false;
    reconstruct<V>(*this, start, work);
    predict_channel<V>(*this, tile, work);
    return finish<V>(tile.midway(), work);
  }

  /// A stage from the faces in `work`.
  template <class V>
  [[nodiscard]] Pace finish(const Tile& tile, const Workspace& work) const {
    double crossing = 0;
    if constexpr (Bed) {
      crossing = bed_fluxes<V>(*this, tile, work);
    } else {
      crossing = face_fluxes<V>(*this, tile, work);
    }
    if (tile.faces_only) return {.crossing = crossing};
    if constexpr (!Bed) {
      if (drag == nullptr) return {.crossing = crossing, .sound = update<V, false>(tile, work)};
    }
    channel_sources<V>(*this, tile, work);
    if (drag != nullptr && tile.dt > 0) add_friction<V>(*this, tile, work);
    return {.crossing = crossing, .sound = update<V, true>(tile, work)};
  }

  template <class V, bool Sourced>
  [[nodiscard]] bool update(const Tile& tile, const Workspace& work) const {
    if (!tile.predicts() || tile.faces != nullptr)
      return update_cells<V, Sourced>(*this, tile, work);
    const Geometry& at = tile.geometry;
    const double grid = std::fmax(std::fabs(at.left_speed), std::fabs(at.right_speed));
    const double fastest = grid + at.length * tile.spacing / tile.dt;
    return update_cells<V, Sourced>(PacedWater<Water>{*this, fastest}, tile, work);
  }

  template <class V>
  FaceFlux<V, size> face_flux(const Point<V, size>& left, const Point<V, size>& right,
                              const V& celerity, const V& speed) const requires(Tracer) {
    const auto flow =
        central_upwind<V, 2>(this->parcel(left), this->parcel(right), celerity, speed);
    return {{flow.flux[0], flow.flux[1], tracer_flux(flow.flux[0], left[2], right[2])}, flow.speed};
  }

  /// The depth, discharge and surface share their weights: otherwise a ripple would change the
  /// bed that they imply, and could feed itself. The discharge and the tracer count by their excess
  /// over the middle cell's ratio to the depth, so that a uniform ratio stays uniform.
  template <class V>
  Faces<V, size> weno_faces(const Point<Point<V, size>, 5>& cells, const Point<V, size>& primitive,
                            const Mesh<V>& mesh, int cell) const {
    const auto column = [&](int m) {
      return Point<V, 5>{cells[0][m], cells[1][m], cells[2][m], cells[3][m], cells[4][m]};
    };
    const auto excess = [&](int m) {
      auto u = column(m);
      each<5>([&](int k) { u[k] = u[k] - primitive[m] * cells[k][0]; });
      return u;
    };
    auto rough = roughness(excess(1));
    const auto add = [&](int m) {
      const auto own = roughness(column(m));
      each<3>([&](int k) { rough[k] = rough[k] + (this->gravity * primitive[0]) * own[k]; });
    };
    add(0);
    if constexpr (Bed) add(Water::bed);
    const WenoZ<V> weno(rough);
    Faces<V, size> faces;
    const auto set = [&](int m, const Point<V, 2>& values) {
      faces.low[m] = values[0];
      faces.high[m] = values[1];
    };
    each<size>([&](int m) {
      if (!Tracer || m != Water::tracer) set(m, weno.faces(column(m), mesh, cell));
    });
    if constexpr (Tracer) {
      const auto u = excess(Water::tracer);
      // A tracer is most often uniform, but for round-off.
      constexpr double rounding = 1e-14;
      const auto varies = max(max(abs(u[0]), abs(u[1])), max(abs(u[3]), abs(u[4]))) >
                          rounding * abs(cells[2][Water::tracer]);
      Point<V, 2> values{V(0.0), V(0.0)};
      if (in_any_lane(varies)) {
        values = WenoZ<V>(roughness(u)).faces(u, mesh, cell);
        // Beside a far deeper cell, or at a far thinner face, an excess would overshoot.
        const V deepest = max(max(cells[0][0], cells[1][0]), max(cells[3][0], cells[4][0]));
        const auto even = varies && deepest < 4.0 * min(faces.low[0], faces.high[0]);
        values = {only(even, values[0]), only(even, values[1])};
      }
      const V ratio = primitive[Water::tracer];
      set(Water::tracer, {values[0] + ratio * faces.low[0], values[1] + ratio * faces.high[0]});
    }
    return faces;
  }
};

}  // namespace brink::bulk

BRINK_KERNEL(brink::bulk::Channel<false, false>);
BRINK_KERNEL(brink::bulk::Channel<true, false>);
BRINK_KERNEL(brink::bulk::Channel<false, true>);
BRINK_KERNEL(brink::bulk::Channel<true, true>);
