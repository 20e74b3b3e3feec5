#pragma once

#include "brink/internal/cells/tile.hpp"
