#pragma once

#include "brink/internal/cells/lanes.hpp"
