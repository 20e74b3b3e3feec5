#pragma once

#include "systems/point_programs.hpp"
#include "systems/water/fields.hpp"

namespace brink::water {

/// Of water with no tracer, but for any further terms. `drag` is g n^2 as a program of x, or null.
/// Both arguments must outlive the result.
PointPrograms water_points(const WaterFields& system, const Program* drag);

}  // namespace brink::water
