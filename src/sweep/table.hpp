#pragma once

#include <set>

#include "sweep/plan.hpp"

namespace brink {

/// What has become of one member. Only a finished one has results.
struct SweepRow {
  std::string status = "unfinished";  ///< Or "finished" or "failed".
  std::string message{};
  std::string file{};  ///< Its output, from the sweep's folder, if it has one.
  std::map<std::string, double> results{};

  [[nodiscard]] bool finished() const { return status == "finished"; }
};

/// A row a member. It holds nothing that depends on how or where they were run.
struct SweepTable {
  std::vector<Axis> axes{};
  std::vector<std::string> columns{};  ///< The names of the results.
  std::vector<SweepRow> rows{};
  std::set<std::string> versions{};  ///< Of brink, that have finished members.
  /// The most cells, samples and gauges of any member.
  std::map<std::string, std::int64_t> sizes{};

  [[nodiscard]] std::size_t finished() const;
};

/// Local to the rank.
SweepTable tabulate_sweep(const SweepPlan& plan, const std::filesystem::path& folder);

std::string sweep_csv(const SweepTable& table);
std::string sweep_json(const SweepTable& table);

}  // namespace brink
