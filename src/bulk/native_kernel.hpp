#pragma once

#include "brink/bulk/central_upwind.hpp"
#include "brink/bulk/update.hpp"
#include "brink/bulk/weno.hpp"
#include "bulk/kernels.hpp"

/// The stage of a system that has pointwise physics and no source.
namespace brink::bulk {

template <class V, class Physics>
FaceFlux<V, Physics::size> face_flux(const Physics& physics, const Point<V, Physics::size>& left,
                                     const Point<V, Physics::size>& right, const V& face_speed) {
  return central_upwind<V, Physics::size>(physics.face(left), physics.face(right), face_speed);
}

template <class V>
FaceFlux<V, Euler::size> face_flux(const Euler& gas, const Point<V, Euler::size>& left,
                                   const Point<V, Euler::size>& right, const V& face_speed) {
  return central_upwind<V, Euler::size>(gas.parcel(left), gas.parcel(right),
                                        gas.larger_sound_speed(left, right), face_speed);
}

/// The tracer goes with the water, at its upwind value, so that still water does not smear it.
template <class V>
V tracer_flux(const V& discharge, const V& left, const V& right) {
  return discharge * select(discharge > V(0.0), left, right);
}

template <class V, bool Tracer>
FaceFlux<V, Channel<Tracer, false>::size> face_flux(
    const Channel<Tracer, false>& water, const Point<V, Channel<Tracer, false>::size>& left,
    const Point<V, Channel<Tracer, false>::size>& right, const V& face_speed) {
  const auto flow = central_upwind<V, 2>(water.parcel(left), water.parcel(right),
                                         water.celerity(max(left[0], right[0])), face_speed);
  if constexpr (Tracer) {
    return {{flow.flux[0], flow.flux[1], tracer_flux(flow.flux[0], left[2], right[2])}, flow.speed};
  } else {
    return flow;
  }
}

/// Fills work.flux from the faces. Returns the largest speed over width.
template <class V, class Physics>
[[gnu::flatten]] double face_fluxes(const Physics physics, const Tile& tile,
                                    const Workspace& work) {
  const View<V, Physics::size> low(work.low);
  const View<V, Physics::size> high(work.high);
  const View<V, Physics::size> flux(work.flux);
  const int faces = tile.count + 1;
  return with_mesh<V>(tile, [&]<class Grid>(const Grid mesh) {
    Crossing<V, Grid> crossing(tile);
    for (int i = 0; i < faces; i += lanes<V>) {
      const auto face = face_flux<V>(physics, high[i - 1], low[i], mesh.speed(i));
      flux.set(i, face.flux);
      crossing.add(i, face.speed);
    }
    return crossing.rate(tile);
  });
}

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

template <class V, class Physics>
bool update_native(const Physics& physics, const Tile& tile, const Workspace& work) {
  if constexpr (requires { Physics::has_bed; }) {
    if (tile.predict && tile.dt > 0 && tile.faces == nullptr) {
      const Geometry& at = tile.geometry;
      const double grid = std::fmax(std::fabs(at.left_speed), std::fabs(at.right_speed));
      const double fastest = grid + at.length * tile.spacing / tile.dt;
      return update_cells<V>(PacedWater<Physics>{physics, fastest}, tile, work, false);
    }
  }
  return update_cells<V>(physics, tile, work, false);
}

template <class V, class Physics>
Pace advance_native(const Physics& physics, const Tile& tile, const Workspace& work) {
  reconstruct<V>(physics, tile, work);
  const double crossing = face_fluxes<V>(physics, tile, work);
  impose_end_fluxes<V>(tile, work, Physics::size);
  return {.crossing = crossing, .sound = update_native<V>(physics, tile, work)};
}

}  // namespace brink::bulk
