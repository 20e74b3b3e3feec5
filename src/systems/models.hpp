#pragma once

#include <memory>

#include "brink/systems/system.hpp"
#include "brink/systems/system_spec.hpp"

namespace brink {

/// An extrapolated positive variable is at least this share of the nearest cell's.
inline constexpr double least_extrapolated_share = 0.5;

/// The system that a case names. `paper` asks for the published scheme's rules.
std::unique_ptr<System> build_system(const SystemSpec& spec, const Scope& scope, bool paper);

std::unique_ptr<System> water_model(const SystemSpec& spec, const Scope& scope, bool paper);
std::unique_ptr<System> comoving_water_model(const SystemSpec& spec);
std::unique_ptr<System> euler_model(const SystemSpec& spec, const Scope& scope, bool paper);
std::unique_ptr<System> custom_model(const SystemSpec& spec, const Scope& scope, bool paper);

}  // namespace brink
