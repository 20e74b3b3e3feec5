#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "brink/solver/simulation.hpp"
#include "systems/modes.hpp"

namespace brink {

/// Format 1 lacks what has crossed the ends.
inline constexpr int output_format_version = 2;

/// One dataset of the series, which gets `width` values a sample.
struct SeriesColumn {
  std::string path{};
  std::size_t width = 1;
  std::string across{};  ///< The path of its second dimension, if it has one.
};

/// What an output holds.
struct OutputLayout {
  Names names{};
  std::int64_t cells = 0;
  std::vector<double> gauges{};
  std::int64_t snapshots = 0;  ///< Expected, as are the samples; they only choose chunk sizes.
  std::int64_t samples = 0;
  std::int64_t format = output_format_version;
  std::shared_ptr<const NetworkSpec> network{};
  /// Whether snapshots differ in their cells. `cells` is then only what is expected.
  bool adaptive = false;

  /// Those that have a group: none in a network.
  [[nodiscard]] std::vector<Side> sides() const;
  /// The fields, and any conserved variables that go with them.
  [[nodiscard]] std::vector<std::string> variables() const;
  /// What says where an adaptive grid's cells are: "width", "level", and in a network "reach".
  [[nodiscard]] std::vector<std::string> grid_profiles() const;
  /// "x", then both of those: the datasets of shape (time, cell).
  [[nodiscard]] std::vector<std::string> profiles() const;
  [[nodiscard]] bool has_crossed() const { return format > 1; }
  /// The group of what has crossed an end: "left/crossed", with as many '_' after it as it takes to
  /// differ from every field, and from every state of either end.
  [[nodiscard]] std::string crossed_group(Side side) const;
  [[nodiscard]] std::vector<SeriesColumn> series() const;
  /// Adds a sample to the columns of series().
  void add_sample(const Sample& sample, std::vector<std::vector<double>>& columns) const;

  [[nodiscard]] double snapshot_bytes() const;
  [[nodiscard]] double sample_bytes() const;
  /// Of the names and numbers that describe a network.
  [[nodiscard]] double network_bytes() const;
  [[nodiscard]] double file_bytes() const;
};

/// Throws InputError if a field or a state has a name that the layout needs for itself.
void check_output_names(const Case& problem, const Names& names);

}  // namespace brink
