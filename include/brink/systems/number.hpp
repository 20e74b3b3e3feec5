#pragma once

#include "brink/internal/cells/number.hpp"
