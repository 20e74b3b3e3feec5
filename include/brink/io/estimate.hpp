#pragma once

#include "brink/run/estimate.hpp"
