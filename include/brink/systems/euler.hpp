#pragma once

#include "brink/internal/systems/euler/physics.hpp"
