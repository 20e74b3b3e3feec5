#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>

namespace brink {

/// A part of an output that makes one table.
struct OutputPart {
  enum class Kind { snapshot, end, gauges, totals, events };

  Kind kind = Kind::snapshot;
  std::optional<double> time{};  ///< Of the snapshot; by default the last.
  std::string end{};             ///< "left", "right", or a node's name.
};

/// Local to the rank. Gives `write` the CSV text, a piece at a time, and `say` what the user should
/// know. Throws InputError before it writes anything, and RunError after.
void write_csv(const std::filesystem::path& output, const OutputPart& part,
               const std::function<void(const std::string&)>& write,
               const std::function<void(const std::string&)>& say);

}  // namespace brink
