#pragma once

#include <memory>

#include "systems/wave_curves.hpp"

namespace brink {

/// An ideal gas's shocks, fans and contacts, in the wave variables (rho, u, p).
std::unique_ptr<WaveCurves> gas_waves(const System& system, double gamma);

}  // namespace brink
