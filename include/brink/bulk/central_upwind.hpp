#pragma once

#include "brink/internal/cells/central_upwind.hpp"
