#pragma once

#include <algorithm>
#include <cmath>

#include "brink/internal/systems/euler/physics.hpp"
#include "cells/native_kernel.hpp"

/// A strong shock that moves slowly over the cells sheds ripples, and most as it forms. Beside an
/// end they would be read as a peak in the pressure there, 9% too high for a Mach 5 shock on a
/// wall. So near an end, a cell inside such a shock loses its slopes (Colella and Woodward 1984).
namespace brink::bulk {

/// The share of its slopes that a cell keeps, when the gas on its two sides closes at this speed. A
/// resolved flow keeps all.
inline double unflattened(double closing, double gamma, double density, double pressure) {
  constexpr double shock_mach = 0.1;
  if (!(closing > 0) || closing * closing * density <= shock_mach * shock_mach * gamma * pressure)
    return 1;
  return std::max(2 - closing / (shock_mach * std::sqrt(gamma * pressure / density)), 0.0);
}

/// Flattens the faces of a tile's cells. It fades out with the distance from the end, since a
/// sudden change would itself shed a ripple. WENO damps nothing, and its ripples would reach the
/// end from afar, so there it applies to any shock that crosses the cells more slowly than sound.
inline void flatten_shocks(double gamma, const Tile& tile, const Workspace& work) {
  constexpr std::int64_t zone = 16;
  const Rows& w = work.primitive;
  const bool everywhere = tile.reconstruction == Reconstruction::weno5;
  const auto slow = [&](std::int64_t i) {
    const Geometry& at = tile.geometry;
    const double y = tile.faces != nullptr
                         ? 0.5 * (tile.faces[i] + tile.faces[i + 1])
                         : (static_cast<double>(tile.first + i) + 0.5) * tile.spacing;
    const double jump = w[0][i + 1] - w[0][i - 1];
    const double flow = (w[0][i + 1] * w[1][i + 1] - w[0][i - 1] * w[1][i - 1]) -
                        jump * std::lerp(at.left_speed, at.right_speed, y);
    return flow * flow * w[0][i] < jump * jump * gamma * w[2][i];
  };
  const auto flatten = [&](std::int64_t from, std::int64_t to) {
    for (auto i = std::max<std::int64_t>(from - tile.first, -1);
         i < std::min<std::int64_t>(to - tile.first, tile.count + 1); ++i) {
      const double kept = unflattened(w[1][i - 1] - w[1][i + 1], gamma, w[0][i], w[2][i]);
      if (kept == 1) continue;
      const auto distance = std::min(tile.first + i, tile.between_ends - 1 - (tile.first + i));
      const double near = std::clamp(2 * static_cast<double>(zone - distance) / zone, 0.0, 1.0);
      const double lost = (1 - kept) * (everywhere && slow(i) ? 1 : near);
      for (int m = 0; m < 3; ++m) {
        work.low[m][i] += lost * (w[m][i] - work.low[m][i]);
        work.high[m][i] += lost * (w[m][i] - work.high[m][i]);
      }
    }
  };
  const std::int64_t first_run = everywhere ? tile.between_ends : std::min(zone, tile.between_ends);
  flatten(0, first_run);
  flatten(std::max(first_run, tile.between_ends - zone), tile.between_ends);
}

struct Gas : Euler {
  template <class V>
  Pace advance(const Tile& tile, const Workspace& work) const {
    if (!tile.states_given) {
      reconstruct<V>(*this, tile, work);
      flatten_shocks(gamma, tile, work);
    }
    if (tile.states_only) return {};
    const double crossing = face_fluxes<V>(*this, tile, work);
    if (tile.faces_only) return {.crossing = crossing};
    return {.crossing = crossing, .sound = update_cells<V, false>(*this, tile, work)};
  }
};

}  // namespace brink::bulk

BRINK_KERNEL(brink::bulk::Gas);
