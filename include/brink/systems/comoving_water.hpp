#pragma once

#include "brink/internal/systems/paper/physics.hpp"
