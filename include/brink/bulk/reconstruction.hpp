#pragma once

#include "brink/internal/cells/reconstruction.hpp"
