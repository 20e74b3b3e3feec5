#pragma once

#include "brink/internal/cells/central_upwind.hpp"
#include "brink/internal/cells/update.hpp"
#include "brink/internal/cells/weno.hpp"
#include "cells/kernels.hpp"

/// The fluxes of a system whose pointwise physics gives them in one pass over a tile's faces.
namespace brink::bulk {

/// For a fluid, whose faster wave on either side is `celerity`. It may have a rule of its own.
template <class V, class Fluid>
FaceFlux<V, Fluid::size> fluid_flux(const Fluid& fluid, const Point<V, Fluid::size>& left,
                                    const Point<V, Fluid::size>& right, const V& celerity,
                                    const V& face_speed) {
  if constexpr (requires { fluid.face_flux(left, right, celerity, face_speed); }) {
    return fluid.face_flux(left, right, celerity, face_speed);
  } else {
    return central_upwind<V, Fluid::size>(fluid.parcel(left), fluid.parcel(right), celerity,
                                          face_speed);
  }
}

/// Fills work.flux from the faces and the ends. Returns the largest speed over width.
template <class V, class Physics>
[[gnu::flatten]] double face_fluxes(const Physics physics, const Tile& tile,
                                    const Workspace& work) {
  const View<V, Physics::size> low(work.low);
  const View<V, Physics::size> high(work.high);
  const View<V, Physics::size> flux(work.flux);
  const int faces = tile.count + 1;
  const double rate = with_mesh<V>(tile, [&]<class Grid>(const Grid mesh) {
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
  impose_end_fluxes<V>(tile, work, Physics::size);
  return rate;
}

}  // namespace brink::bulk
