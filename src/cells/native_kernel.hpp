#pragma once

#include "brink/internal/cells/central_upwind.hpp"
#include "brink/internal/cells/update.hpp"
#include "brink/internal/cells/weno.hpp"
#include "cells/kernels.hpp"
#include "systems/euler/flattening.hpp"

/// The stage of a system that has pointwise physics and no source.
namespace brink::bulk {

/// The tracer goes with the water, at its upwind value, so that still water does not smear it.
template <class V>
V tracer_flux(const V& discharge, const V& left, const V& right) {
  return discharge * select(discharge > V(0.0), left, right);
}

/// For a fluid, whose faster wave on either side is `celerity`.
template <class V, class Fluid>
FaceFlux<V, Fluid::size> fluid_flux(const Fluid& fluid, const Point<V, Fluid::size>& left,
                                    const Point<V, Fluid::size>& right, const V& celerity,
                                    const V& face_speed) {
  if constexpr (requires { requires Fluid::has_tracer; }) {
    const auto flow =
        central_upwind<V, 2>(fluid.parcel(left), fluid.parcel(right), celerity, face_speed);
    return {{flow.flux[0], flow.flux[1], tracer_flux(flow.flux[0], left[2], right[2])}, flow.speed};
  } else {
    return central_upwind<V, Fluid::size>(fluid.parcel(left), fluid.parcel(right), celerity,
                                          face_speed);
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
    const auto keep = [&](int i, const auto& face) {
      flux.set(i, face.flux);
      crossing.add(i, face.speed);
    };
    if constexpr (requires { physics.parcel(low[0]); }) {
      pipeline<V>(
          0, faces, [&](int i) { return physics.larger_celerity(high[i - 1], low[i]); },
          [&](int i, const V& celerity) {
            keep(i, fluid_flux<V>(physics, high[i - 1], low[i], celerity, mesh.speed(i)));
          });
    } else {
      for (int i = 0; i < faces; i += lanes<V>) {
        keep(i, central_upwind<V, Physics::size>(physics.face(high[i - 1]), physics.face(low[i]),
                                                 mesh.speed(i)));
      }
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
      return update_cells<V, false>(PacedWater<Physics>{physics, fastest}, tile, work);
    }
  }
  return update_cells<V, false>(physics, tile, work);
}

template <class V, class Physics>
Pace advance_native(const Physics& physics, const Tile& tile, const Workspace& work) {
  reconstruct<V>(physics, tile, work);
  if constexpr (requires { physics.gamma; }) flatten_shocks(physics.gamma, tile, work);
  const double crossing = face_fluxes<V>(physics, tile, work);
  impose_end_fluxes<V>(tile, work, Physics::size);
  return {.crossing = crossing, .sound = update_native<V>(physics, tile, work)};
}

}  // namespace brink::bulk
