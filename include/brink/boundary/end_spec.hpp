#pragma once

#include "brink/systems/end_spec.hpp"
