#pragma once

#include "network/trial.hpp"

namespace brink {

/// Which equations would apply, and which waves would have none, if the first `level` of the
/// `count` waves entered. Of `equations` that are then too many, the least needed are left out.
Pattern pattern_for(const CompiledMode& mode, const Waves& waves, int count, double outward,
                    int level);

}  // namespace brink
