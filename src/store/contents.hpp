#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "store/output_layout.hpp"

namespace brink {

/// One dataset of an output.
struct OutputVariable {
  /// A `flag` has 8 bits, a `mode` 32 and an `integer` 64.
  enum class Type { real, integer, mode, flag, text };

  std::string path{};
  /// By their paths. "time", "sample" and "events/event" grow during a run, and stand first.
  /// So does the "cell" of an adaptive grid, to the most that any snapshot has.
  std::vector<std::string> dimensions{};
  std::string coordinates{};  ///< The variables of its group that place it, between spaces.
  Type type = Type::real;
  bool may_be_absent = false;        ///< Whether it may hold absent_value.
  std::vector<std::string> modes{};  ///< The word for each value of a mode.
  /// Its values, row by row. Those along a growing dimension are not known beforehand.
  std::vector<double> numbers{};
  std::vector<std::string> texts{};
};

/// All that an output has, but for its root attributes. The file and the results in memory are both
/// made from this.
struct OutputContents {
  std::vector<std::string> groups{};  ///< Each before those within it.
  std::map<std::string, std::int64_t> dimensions{};
  std::vector<OutputVariable> variables{};
};

/// As it is before the first snapshot.
OutputContents contents_of(const OutputLayout& layout);

/// "gauges/gauge" gives "gauge".
inline std::string last_name(const std::string& path) { return path.substr(path.rfind('/') + 1); }

}  // namespace brink
