#pragma once

#include "systems/end_types.hpp"

namespace brink {

const EndTypes& gas_end_types();

}  // namespace brink
