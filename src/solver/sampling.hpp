#pragma once

#include "solver/network.hpp"

namespace brink {

/// Collective. The ends, the totals and the gauges at the present time.
Sample take_sample(const Integrator& integrator, const Case& problem);

}  // namespace brink
