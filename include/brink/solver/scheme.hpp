#pragma once

#include "brink/systems/scheme.hpp"
