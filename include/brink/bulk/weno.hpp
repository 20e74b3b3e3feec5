#pragma once

#include "brink/internal/cells/weno.hpp"
