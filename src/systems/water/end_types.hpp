#pragma once

#include "boundary/end_types.hpp"

namespace brink {

const EndTypes& water_end_types();

}  // namespace brink
