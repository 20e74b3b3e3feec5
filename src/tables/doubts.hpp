#pragma once

#include <string>
#include <vector>

#include "tables/records.hpp"

namespace brink {

/// Notices of numbers that are sound, but probably no data: codes for a gap, packed dates, a count
/// of the rows. Each says how to read them otherwise, and how to confirm them.
std::vector<std::string> find_doubts(const TableLayout& layout, const std::vector<Record>& records);

}  // namespace brink
