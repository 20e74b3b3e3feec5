#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "brink/solver/case.hpp"

namespace brink {

/// The bytes that this node can still give us: what is free, within the limits of our control
/// groups (version 1 or 2). Infinite where the system does not say. `root` stands for "/".
double available_memory(const std::filesystem::path& root = "/");

/// Local to the rank. Why the cells do not fit this node with the present ranks, if they do not.
std::optional<std::string> memory_shortfall(const Case& problem);

/// Local to the rank. Why `bytes` more do not fit the disk that holds `folder`, if they do not.
std::optional<std::string> disk_shortfall(const std::filesystem::path& folder, double bytes);

}  // namespace brink
