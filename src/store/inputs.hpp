#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "brink/solver/case.hpp"

namespace brink {

/// Collective. Throws InputError if one of `written`, or of their temporary names, is the case file
/// or one of its tables, under any name.
void protect_inputs(const Case& problem, const std::vector<std::filesystem::path>& written);

}  // namespace brink
