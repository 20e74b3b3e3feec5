#include "store/output_record.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <sstream>
#include <string_view>

#include "brink/parallel/runtime.hpp"
#include "store/hdf5.hpp"

namespace brink {
namespace {

constexpr std::array<std::string_view, 4> status_names{"running", "finished", "stopped", "failed"};
constexpr std::string_view error_prefix = "error_";
constexpr std::string_view name_separator = " = ";

std::string escape(const std::string& text, bool is_key) {
  std::string escaped;
  for (const char letter : text) {
    if (letter == '\n' || letter == '\\' || (is_key && letter == '=')) escaped += '\\';
    escaped += letter == '\n' ? 'n' : letter;
  }
  return escaped;
}

std::string unescape(const std::string& escaped) {
  std::string text;
  for (std::size_t i = 0; i < escaped.size(); ++i) {
    const bool marked = escaped[i] == '\\' && i + 1 < escaped.size();
    if (marked) ++i;
    text += marked && escaped[i] == 'n' ? '\n' : escaped[i];
  }
  return text;
}

}  // namespace

OutputRecord record_of(const Simulation& simulation, Status status) {
  return {.status = status,
          .resolved_case = simulation.problem().resolved,
          .settings = simulation.problem().settings,
          .time = simulation.time(),
          .steps = simulation.steps(),
          .rejected_steps = simulation.rejected_steps()};
}

std::string status_name(Status status) {
  return std::string(status_names.at(static_cast<int>(status)));
}

void write_record(hid_t file, const OutputRecord& record) {
  hdf5::set_integer(file, "format_version", record.format);
  hdf5::set_text(file, "brink_version", version());
  hdf5::set_text(file, "case", record.resolved_case);
  hdf5::set_text(file, "settings", settings_text(record.settings));
  hdf5::set_real(file, "last_time", record.time);
  hdf5::set_integer(file, "steps", record.steps);
  hdf5::set_integer(file, "rejected_steps", record.rejected_steps);
  for (const auto& name : hdf5::attribute_names(file)) {
    if (name.starts_with(error_prefix)) hdf5::check(H5Adelete(file, name.c_str()));
  }
  for (const auto& [field, error] : record.errors) {
    hdf5::set_real(file, std::string(error_prefix) + field, error);
  }
  // "finished" must not reach the file before the attributes that it vouches for.
  hdf5::check(H5Fflush(file, H5F_SCOPE_LOCAL));
  hdf5::set_text(file, "status", status_name(record.status));
}

std::optional<OutputRecord> read_record(const std::filesystem::path& output) {
  const hdf5::Handle file = hdf5::open_to_read(output);
  if (!hdf5::has_attribute(file, "brink_version")) return {};
  const std::int64_t format = hdf5::get_integer(file, "format_version");
  if (format > output_format_version) {
    throw InputError(fmt::format("{} has format {}, which needs a later brink than {}",
                                 output.string(), format, version()));
  }
  const auto* status = std::ranges::find(status_names, hdf5::get_text(file, "status"));
  if (status == status_names.end()) throw RunError("its status is unknown");
  OutputRecord record{.status = static_cast<Status>(status - status_names.begin()),
                      .resolved_case = hdf5::get_text(file, "case"),
                      .settings = parse_settings(hdf5::get_text(file, "settings")),
                      .time = hdf5::get_real(file, "last_time"),
                      .steps = hdf5::get_integer(file, "steps"),
                      .rejected_steps = hdf5::get_integer(file, "rejected_steps"),
                      .format = format};
  for (const auto& name : hdf5::attribute_names(file)) {
    if (name.starts_with(error_prefix)) {
      record.errors[name.substr(error_prefix.size())] = hdf5::get_real(file, name);
    }
  }
  return record;
}

bool has_results_after(const std::filesystem::path& output, double start) {
  const hdf5::Handle file = hdf5::open_to_read(output);
  const auto moves_on = [&](const char* name) {
    return std::ranges::any_of(hdf5::read_reals(file, name), [&](double t) { return t != start; });
  };
  return moves_on("time") || moves_on("totals/time") || moves_on("events/time");
}

std::vector<Event> read_events(const std::filesystem::path& output) {
  const hdf5::Handle file = hdf5::open_to_read(output);
  const auto times = hdf5::read_reals(file, "events/time");
  const auto ends = hdf5::read_texts(file, "events/end");
  const auto from = hdf5::read_texts(file, "events/from");
  const auto to = hdf5::read_texts(file, "events/to");
  const bool is_network = H5Lexists(file, "left", H5P_DEFAULT) == 0;
  std::vector<Event> events;
  events.reserve(times.size());
  for (std::size_t i = 0; i < times.size(); ++i) {
    const Side end = ends.at(i) == side_name(left_side) ? left_side : right_side;
    events.push_back(
        {times[i], is_network ? left_side : end, from.at(i), to.at(i), is_network ? ends[i] : ""});
  }
  return events;
}

std::string settings_text(const Settings& settings) {
  std::string text;
  for (const auto& [key, value] : settings) {
    text += fmt::format("{}{}{}\n", escape(key, true), name_separator, escape(value, false));
  }
  return text;
}

Settings parse_settings(const std::string& text) {
  Settings settings;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    const std::size_t split = line.find(name_separator);
    if (split == std::string::npos) throw RunError("its settings cannot be read");
    settings[unescape(line.substr(0, split))] =
        unescape(line.substr(split + name_separator.size()));
  }
  return settings;
}

}  // namespace brink
