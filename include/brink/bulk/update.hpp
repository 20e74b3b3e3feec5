#pragma once

#include "brink/internal/cells/update.hpp"
