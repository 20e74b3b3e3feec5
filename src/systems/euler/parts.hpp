#pragma once

#include "systems/registry.hpp"

namespace brink::euler {

/// An ideal gas's shocks, fans and contacts, in the wave variables (rho, u, p).
std::unique_ptr<WaveCurves> gas_waves(const System& system, double gamma);
/// `gas` must be this folder's system.
double heat_ratio(const System& gas);
EndTypes end_types();

}  // namespace brink::euler
