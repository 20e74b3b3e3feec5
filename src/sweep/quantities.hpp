#pragma once

#include "store/output_reader.hpp"

namespace brink {

/// What a sweep takes from a member's output.
struct Quantity {
  std::string name{};
  /// Of "cell", "sample" and "gauge", with their sizes. A single number has none.
  std::vector<std::pair<std::string, std::int64_t>> dimensions{};
  std::vector<double> values{};
};

/// The counts, the errors, and the series at their last time: "error_h", "right_x", "gauges_h".
std::vector<Quantity> final_quantities(const OutputReader& output);

/// The last snapshot, as in "snapshot_h", and the whole series, as in "series_right_x".
std::vector<Quantity> long_quantities(const OutputReader& output);

}  // namespace brink
