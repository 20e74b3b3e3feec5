#pragma once

#include "brink/run/run.hpp"
