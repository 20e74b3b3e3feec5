#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace brink {

struct ConvergeArguments {
  std::string case_file{};
  std::string output{};  ///< The study's folder; empty for NAME_study.
  std::vector<std::int64_t> cells{};
  std::vector<std::string> overrides{};
  std::optional<std::string> wall_time{};
  bool json = false;
  bool force = false;                  ///< Replace the levels that the folder holds.
  bool collect = false;                ///< Tabulate finished levels and compute none.
  std::optional<std::int64_t> only{};  ///< Compute the level with this many cells, and no table.
};

/// Collective. `brink converge`. Returns the exit status, or throws InputError or RunError on all
/// ranks.
int converge_command(const ConvergeArguments& arguments);

}  // namespace brink
