#pragma once

#include "brink/internal/systems/water/physics.hpp"
