#pragma once

#include "brink/internal/systems/paper/physics.hpp"
#include "cells/native_kernel.hpp"

namespace brink::bulk {

/// The variables already move with the grid, so the fluxes see it at rest.
template <bool Tracer>
struct Comoving : ComovingWater<Tracer> {
  template <class V>
  Pace advance(Tile tile, const Workspace& work) const {
    const ComovingWater<Tracer> water{this->gravity, this->dry, tile.geometry.scale};
    tile.geometry.left_speed = tile.geometry.right_speed = 0;
    reconstruct<V>(water, tile, work);
    const double crossing = face_fluxes<V>(water, tile, work);
    return {.crossing = crossing, .sound = update_cells<V, false>(water, tile, work)};
  }
};

}  // namespace brink::bulk

BRINK_KERNEL(brink::bulk::Comoving<false>);
BRINK_KERNEL(brink::bulk::Comoving<true>);
