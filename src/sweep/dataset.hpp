#pragma once

#include "sweep/table.hpp"

namespace brink {

/// Local to the rank. Writes the table, and each member's last snapshot and series, as a netCDF-4
/// file with the varied keys as dimensions. `folder` is the sweep's.
void write_sweep_dataset(const std::filesystem::path& file, const SweepPlan& plan,
                         const SweepTable& table, const std::filesystem::path& folder);

}  // namespace brink
