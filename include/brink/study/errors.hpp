#pragma once

#include "brink/solver/errors.hpp"
