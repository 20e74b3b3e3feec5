#include "study/levels.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>

#include "brink/parallel/runtime.hpp"
#include "io/capacity.hpp"
#include "study/field_roles.hpp"

namespace brink {
namespace {

using Settings = std::map<std::string, std::string>;

/// The settings on which a level's numbers depend, but for its cells.
Settings deciding_settings(const Case& problem) {
  Settings settings = problem.settings;
  std::erase_if(settings, [](const auto& setting) {
    const std::string& key = setting.first;
    return key == "domain.cells" || key.starts_with("output.") || key.starts_with("checkpoint.");
  });
  settings["brink_version"] = version();
  return settings;
}

/// Steps to the end, with a word now and then on a long run. Returns the wall seconds.
double run_to_end(Simulation& simulation, const StudyOptions& options) {
  constexpr double seconds_between_words = 30;
  const auto start = std::chrono::steady_clock::now();
  const auto seconds = [&] {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  };
  const TimeSpan& span = simulation.problem().time;
  double next_word = seconds_between_words;
  while (simulation.time() < span.end) {
    if (simulation.step(span.end, seconds() > next_word ? 1 : 0) == 0) continue;
    const double done = (simulation.time() - span.start) / (span.end - span.start);
    options.say(fmt::format("{} cells: {:.0f}% done, about {:.0f} s left",
                            simulation.problem().domain.cells, 100 * done,
                            seconds() * (1 - done) / done));
    next_word = seconds() + seconds_between_words;
  }
  return seconds();
}

void measure(const Simulation& simulation, LevelRecord& record) {
  const FieldRoles roles(simulation);
  const std::vector<std::string>& names = simulation.names().fields;
  record.steps = simulation.steps();
  record.errors = exact_errors(simulation);
  record.columns = exact_holds(simulation) ? 0 : static_cast<std::int64_t>(names.size()) + 1;

  Distances sizes;
  for (std::int64_t j = simulation.range().first; j < simulation.range().end(); ++j) {
    const State fields = simulation.to_fields(simulation.conserved(j));
    for (int i = 0; i < roles.measured(); ++i) sizes.add(i, fields[i]);
  }
  record.scales = sizes.means(names);

  const Sample sample = simulation.sample();
  record.scales["x"] = std::abs(sample.ends[left_side].x) + std::abs(sample.ends[right_side].x);
  for (const Side side : {left_side, right_side}) {
    const EndSample& end = sample.ends[side];
    record.ends[side]["x"] = end.x;
    for (int i = 0; i < roles.measured(); ++i) {
      if (roles.defined(i, end.fields)) record.ends[side][names[i]] = end.fields[i];
    }
  }
}

void make_folder(const std::filesystem::path& folder) {
  ranks::together([&] {
    if (!ranks::first()) return;
    std::error_code error;
    std::filesystem::create_directories(folder, error);
    if (error || ::access(folder.c_str(), W_OK) != 0) {
      throw InputError(fmt::format("cannot keep the study in the folder {}: {}", folder.string(),
                                   error ? error.message() : "it is not writable"));
    }
  });
}

LevelRecord run_level(const Case& problem, std::int64_t cells, const StudyOptions& options) {
  const Case level = with_cells(problem, cells);
  Simulation simulation(level);
  check_exact(simulation);
  if (!options.folder.empty()) make_folder(options.folder);

  LevelRecord record{.cells = cells,
                     .settings = deciding_settings(problem),
                     .path = level_path(options.folder, cells)};
  try {
    record.loop_seconds = run_to_end(simulation, options);
  } catch (const RunError& error) {
    throw RunError(fmt::format("with {} cells: {}", cells, error.what()));
  }
  ranks::max(std::span(&record.loop_seconds, 1));
  measure(simulation, record);
  if (!options.folder.empty()) write_level(record, simulation);
  options.say(
      fmt::format("{} cells: {} steps in {:.3g} s", cells, record.steps, record.loop_seconds));
  return record;
}

}  // namespace

Case with_cells(Case problem, std::int64_t cells) {
  problem.domain.cells = cells;
  problem.domain.where = {.file = "--cells"};
  return problem;
}

bool measures_exactly(const Case& problem) {
  return problem.exact && exact_notice(problem).empty();
}

void check_same_case(const LevelRecord& record, const Case& problem) {
  const Settings now = deciding_settings(problem);
  const auto value = [](const Settings& settings, const std::string& key) {
    return settings.contains(key) ? settings.at(key) : "not set";
  };
  for (const Settings* settings : {&now, &record.settings}) {
    for (const auto& [key, ignored] : *settings) {
      if (value(now, key) == value(record.settings, key)) continue;
      throw InputError(
          fmt::format("{} is a level of another case: {} was {} and is now {}\n"
                      "  hint: choose another folder with -o, or replace the levels with --force",
                      record.path.string(), key, value(record.settings, key), value(now, key)));
    }
  }
}

void check_memory(const Case& problem, std::int64_t cells, const StudyOptions& options) {
  const bool finished =
      !options.force && std::ranges::count(kept_levels(options.folder), cells) > 0;
  ranks::together([&] {
    const std::optional<std::string> shortfall = memory_shortfall(with_cells(problem, cells));
    if (shortfall && !finished) throw InputError(*shortfall);
  });
}

void check_folder(const Case& problem, const StudyOptions& options) {
  if (options.force || options.folder.empty()) return;
  for (const std::int64_t cells : kept_levels(options.folder)) {
    if (const auto record = read_level(options.folder, cells)) check_same_case(*record, problem);
  }
}

LevelRecord obtain_level(const Case& problem, std::int64_t cells, const StudyOptions& options) {
  if (!options.force && !options.folder.empty() &&
      std::ranges::count(kept_levels(options.folder), cells) > 0) {
    const std::optional<LevelRecord> record = read_level(options.folder, cells);
    if (record && rows_are_sound(*record)) {
      check_same_case(*record, problem);
      options.say(fmt::format("{} cells: already finished", cells));
      return *record;
    }
    options.say(level_path(options.folder, cells).string() + " is damaged, and is computed again");
  }
  return run_level(problem, cells, options);
}

void remove_foreign_levels(const Case& problem, const std::filesystem::path& folder) {
  for (const std::int64_t cells : kept_levels(folder)) {
    const std::optional<LevelRecord> record = read_level(folder, cells);
    if (!record || record->settings == deciding_settings(problem)) continue;
    ranks::together([&] {
      if (ranks::first()) std::filesystem::remove(record->path);
    });
  }
}

}  // namespace brink
