#pragma once

#include <string>

#include "network/end_problem.hpp"
#include "network/instant.hpp"

namespace brink {

/// The message for a regime with more or fewer equations than waves enter.
std::string miscounted(const Law& law, int mode, const Regime& regime, const OutwardWaves& waves,
                       double time);

/// Whether the root that an equation asks for has the waves that it needs, so that only the speed
/// of the shock between it and the cells keeps it out.
bool swept_out(const Instant& instant, int mode, const Unmet& unmet);

/// The message for a resolution with an equation unmet.
std::string why_unmet(Instant& instant, const Resolution& resolution);

}  // namespace brink
