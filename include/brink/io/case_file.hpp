#pragma once

#include "brink/case/case_file.hpp"
