#pragma once

#include <span>

#include "store/level_file.hpp"

namespace brink {

/// The cells through which the remap's polynomial passes, and so its order: two above any scheme's.
inline constexpr int remap_stencil = 7;

/// The integral, from the left face of `cell` to y inside it, of a profile less that cell's mean.
/// The profile has the given `means` between `faces`, on the smoothest stencil that holds `cell`
/// (ENO), so that it does not ring at a shock.
double partial_excess(std::span<const double> faces, std::span<const double> means, int cell,
                      double y);

/// Collective. The mean distance, over the coarse cells, between the coarse level's fields and
/// those of the fine level's conservative remap. `model` is any simulation of the same system.
FieldErrors level_distance(const LevelRecord& coarse, const LevelRecord& fine,
                           const Simulation& model);

}  // namespace brink
