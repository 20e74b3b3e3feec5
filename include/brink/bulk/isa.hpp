#pragma once

#include "brink/internal/cells/isa.hpp"
