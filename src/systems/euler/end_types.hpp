#pragma once

#include "boundary/end_types.hpp"

namespace brink {

const EndTypes& gas_end_types();

}  // namespace brink
