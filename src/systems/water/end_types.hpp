#pragma once

#include "systems/end_types.hpp"

namespace brink {

const EndTypes& water_end_types();

}  // namespace brink
