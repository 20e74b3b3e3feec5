#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "brink/solver/errors.hpp"
#include "brink/solver/simulation.hpp"
#include "store/case_changes.hpp"
#include "store/output_layout.hpp"

namespace brink {

enum class Status : std::int64_t { running, finished, stopped, failed };

/// What an output says of its run, in the root attributes.
struct OutputRecord {
  Status status = Status::running;
  std::string resolved_case{};
  Settings settings{};
  double time = 0;
  std::int64_t steps = 0;
  std::int64_t rejected_steps = 0;
  FieldErrors errors{};
  std::int64_t format = output_format_version;
};

OutputRecord record_of(const Simulation& simulation, Status status);

/// As the attribute `status` has it.
std::string status_name(Status status);

/// Sets the attributes of the open HDF5 file `file`, the status last.
void write_record(std::int64_t file, const OutputRecord& record);

/// Local to the rank. Empty for an HDF5 file that is not brink's. Throws RunError if HDF5 cannot
/// read the file, and InputError if it is of a later format.
std::optional<OutputRecord> read_record(const std::filesystem::path& output);

/// Local to the rank. Whether the output has anything from after the time `start`.
bool has_results_after(const std::filesystem::path& output, double start);

/// Local to the rank.
std::vector<Event> read_events(const std::filesystem::path& output);

/// One "key = value" a line, and back. Line breaks, backslashes and a key's '=' are escaped.
std::string settings_text(const Settings& settings);
Settings parse_settings(const std::string& text);

}  // namespace brink
