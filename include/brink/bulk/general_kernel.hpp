#pragma once

#include "brink/internal/cells/general_kernel.hpp"
