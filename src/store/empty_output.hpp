#pragma once

#include <filesystem>

#include "store/output_layout.hpp"

namespace brink {

/// Writes an output that has every group, dataset and dimension, and no results. Local to the rank.
void create_layout(const std::filesystem::path& path, const OutputLayout& layout);

}  // namespace brink
