#include "brink/study/report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "brink/parallel/runtime.hpp"
#include "store/draft.hpp"

namespace brink {
namespace {

/// Where errors are measured.
struct Region {
  std::string_view name;
  std::string_view title;
  FieldErrors Errors::*values;
  int side;  ///< -1 for the domain.
};

constexpr std::array<Region, 3> regions{
    {{"domain", "Mean over the domain", &Errors::domain, -1},
     {"left", "At the left end", &Errors::left, left_side},
     {"right", "At the right end", &Errors::right, right_side}}};

std::span<const Region> regions_of(const Study& study) {
  return std::span(regions).first(study.has_ends ? regions.size() : 1);
}

std::vector<std::string> quantities(const Study& study, const Region& region) {
  std::vector<std::string> names = study.fields;
  if (region.side >= 0 && !study.exact) names.emplace_back("x");
  return names;
}

std::string written(const FieldErrors& values, const std::string& name, std::string_view format,
                    const std::string& absent) {
  const auto found = values.find(name);
  if (found == values.end() || !std::isfinite(found->second)) return absent;
  return fmt::format(fmt::runtime(format), found->second);
}

bool moves(const Study& study, int side) {
  return side >= 0 && std::ranges::any_of(study.levels, [&](const StudyLevel& level) {
           return level.positions[side] != study.levels.front().positions[side];
         });
}

std::string region_table(const Study& study, const Region& region) {
  std::vector<std::string> names = quantities(study, region);
  const bool moving = moves(study, region.side);
  if (!moving) std::erase(names, "x");

  std::string text = fmt::format("\n{}\n{:>10}", region.title, "cells");
  for (const std::string& name : names) text += fmt::format("  {:>10} {:>6}", name, "order");
  if (region.side < 0) text += fmt::format("  {:>9}", "seconds");
  if (moving) text += fmt::format("  {:>17}", "position");
  for (const StudyLevel& level : study.levels) {
    text += fmt::format("\n{:>10}", level.cells);
    for (const std::string& name : names) {
      text +=
          fmt::format("  {:>10} {:>6}", written(level.errors.*region.values, name, "{:.3e}", "-"),
                      written(level.orders.*region.values, name, "{:.2f}", "-"));
    }
    if (region.side < 0) text += fmt::format("  {:>9.3f}", level.loop_seconds);
    if (moving) text += fmt::format("  {:>#17.12g}", level.positions[region.side]);
  }
  if (const auto limit = moving ? study.limit_positions[region.side] : std::nullopt) {
    text += fmt::format("\n{:>10}{:{}}  {:>#17.12g}", "limit", "", 19 * names.size(), *limit);
  }
  return text + "\n";
}

std::string json_string(const std::string& text) {
  std::string quoted = "\"";
  for (const char letter : text) {
    const bool special =
        letter == '"' || letter == '\\' || static_cast<unsigned char>(letter) < ' ';
    quoted += special ? fmt::format("\\u{:04x}", int{letter}) : std::string(1, letter);
  }
  return quoted + '"';
}

std::string json_object(const FieldErrors& values, const std::vector<std::string>& names) {
  std::vector<std::string> members;
  members.reserve(names.size());
  for (const std::string& name : names) {
    members.push_back(json_string(name) + ": " + written(values, name, "{}", "null"));
  }
  return fmt::format("{{{}}}", fmt::join(members, ", "));
}

std::string json_members(const Study& study, const StudyLevel& level, const Region& region) {
  const std::vector<std::string> names = quantities(study, region);
  std::string text =
      fmt::format(R"("errors": {}, "orders": {})", json_object(level.errors.*region.values, names),
                  json_object(level.orders.*region.values, names));
  if (study.exact) return text;
  return text + R"(, "differences": )" + json_object(level.differences.*region.values, names);
}

/// Which version made each level, unless this one made them all.
std::string version_note(const Study& study) {
  std::map<std::string, std::vector<std::int64_t>> made_by;
  for (const StudyLevel& level : study.levels) {
    if (!level.brink_version.empty()) made_by[level.brink_version].push_back(level.cells);
  }
  if (made_by.size() == made_by.count(version())) return "";
  std::string text = "\n";
  for (const auto& [maker, cells] : made_by) {
    text += fmt::format("note: brink {} computed {} cells\n", maker, fmt::join(cells, ", "));
  }
  if (made_by.size() == 1 && made_by.begin()->first.find('+') == std::string::npos) return text;
  return text +
         "  versions may differ in their numerics; --force computes all levels with this one\n";
}

}  // namespace

std::string study_table(const Study& study) {
  std::string text = fmt::format(
      "{} at t = {}: {}\n", study.name, study.time,
      study.exact ? "errors against the exact solution" : "Richardson estimates of the errors");
  for (const Region& region : regions_of(study)) text += region_table(study, region);
  return text + version_note(study);
}

std::string study_csv(const Study& study) {
  std::string text = "cells,place,field,error,order,difference,position,loop_seconds\n";
  for (const Region& region : regions_of(study)) {
    for (const std::string& name : quantities(study, region)) {
      for (const StudyLevel& level : study.levels) {
        text += fmt::format("{},{},{},{},{},{},{},{}\n", level.cells, region.name, name,
                            written(level.errors.*region.values, name, "{}", ""),
                            written(level.orders.*region.values, name, "{}", ""),
                            written(level.differences.*region.values, name, "{}", ""),
                            region.side < 0 ? "" : fmt::to_string(level.positions[region.side]),
                            level.loop_seconds);
      }
    }
  }
  return text;
}

std::string study_json(const Study& study) {
  std::vector<std::string> levels;
  for (const StudyLevel& level : study.levels) {
    std::string text =
        fmt::format(R"({{"cells": {}, "steps": {}, "loop_seconds": {}, "brink_version": {}, {})",
                    level.cells, level.steps, level.loop_seconds, json_string(level.brink_version),
                    json_members(study, level, regions[0]));
    for (const Region& end : regions_of(study).subspan(1)) {
      text += fmt::format(",\n     \"{}\": {{\"position\": {}, {}}}", end.name,
                          level.positions[end.side], json_members(study, level, end));
    }
    levels.push_back(text + "}");
  }
  FieldErrors limits;
  for (const Region& end : {regions[1], regions[2]}) {
    limits[std::string(end.name)] = study.limit_positions[end.side].value_or(std::nan(""));
  }
  return fmt::format(
      "{{\n  \"name\": {},\n  \"time\": {},\n  \"method\": \"{}\",\n  \"round_off\": {},\n"
      "  \"limit_positions\": {},\n  \"levels\": [\n    {}\n  ]\n}}\n",
      json_string(study.name), study.time, study.exact ? "exact" : "richardson",
      json_object(study.round_off, quantities(study, regions_of(study).back())),
      json_object(limits, {"left", "right"}), fmt::join(levels, ",\n    "));
}

std::vector<std::filesystem::path> study_files(const std::filesystem::path& folder) {
  return {folder / "study.txt", folder / "study.csv", folder / "study.json", folder / "study.png"};
}

void write_study(const Study& study, const std::filesystem::path& folder,
                 const Communicator& ranks) {
  const std::map<std::string, std::string> files{{"study.txt", study_table(study)},
                                                 {"study.csv", study_csv(study)},
                                                 {"study.json", study_json(study)}};
  if (ranks.first()) discard(folder / "study.png");
  for (const auto& entry : files) {
    Draft draft(ranks, folder / entry.first);
    on_first(ranks, [&] { draft.file().write(0, std::as_bytes(std::span(entry.second))); });
    draft.publish();
  }
}

}  // namespace brink
