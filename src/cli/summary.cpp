#include "cli/summary.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <utility>
#include <vector>

#include "base/text_file.hpp"
#include "run/readable.hpp"

namespace brink {
namespace {

using Members = std::vector<std::pair<std::string, std::string>>;
using NamedValues = std::vector<std::pair<std::string, double>>;

std::string json_object(const Members& members) {
  std::vector<std::string> parts;
  for (const auto& [key, value] : members) parts.push_back(in_quotes(key) + ": " + value);
  return fmt::format("{{{}}}", fmt::join(parts, ", "));
}

std::string json_numbers(const NamedValues& values) {
  Members members;
  for (const auto& [key, value] : values) members.emplace_back(key, json_number(value));
  return json_object(members);
}

NamedValues named(const LoopShares& shares) {
  return {{"cells", shares.cells},
          {"ends", shares.ends},
          {"communication", shares.communication},
          {"output", shares.output},
          {"other", shares.other}};
}

std::string counted(std::int64_t number, const char* thing) {
  return fmt::format("{} {}{}", number, thing, number == 1 ? "" : "s");
}

}  // namespace

std::string json_number(double value) {
  return std::isfinite(value) ? fmt::format("{}", value) : "null";
}

std::string summary_json(const RunSummary& summary) {
  std::vector<std::string> events;
  events.reserve(summary.events.size());
  for (const Event& event : summary.events) {
    events.push_back(json_object({{"time", json_number(event.time)},
                                  {"end", in_quotes(event.name())},
                                  {"from", in_quotes(event.from)},
                                  {"to", in_quotes(event.to)}}));
  }
  Members members{{"time", json_number(summary.time)},
                  {"cells", std::to_string(summary.cells)},
                  {"steps", std::to_string(summary.steps)},
                  {"rejected_steps", std::to_string(summary.rejected_steps)},
                  {"loop_seconds", json_number(summary.loop_seconds)},
                  {"ranks", std::to_string(summary.ranks)},
                  {"threads", std::to_string(summary.threads)},
                  {"events", fmt::format("[{}]", fmt::join(events, ", "))}};
  if (summary.levels > 0) members.emplace_back("levels", std::to_string(summary.levels));
  if (summary.errors) {
    members.emplace_back("errors", json_numbers({summary.errors->begin(), summary.errors->end()}));
  }
  if (summary.profile) members.emplace_back("profile", json_numbers(named(*summary.profile)));
  return json_object(members) + "\n";
}

std::string summary_text(const std::string& name, const RunSummary& summary) {
  std::string text = fmt::format("{}: {} at t = {:.9g}\n", name,
                                 summary.finished ? "finished" : "stopped", summary.time);
  const auto add = [&](const char* label, const std::string& value) {
    text += fmt::format("  {:<9}{}\n", label, value);
  };
  add("cells", fmt::format("{}, on {} with {}{}", summary.cells, counted(summary.ranks, "rank"),
                           counted(summary.threads, "thread"), summary.ranks > 1 ? " each" : ""));
  if (summary.levels > 0) {
    add("levels", fmt::format("{}, as fine as {} uniform cells", summary.levels,
                              summary.cells << summary.levels));
  }
  add("steps", fmt::format("{}, and {} rejected", summary.steps, summary.rejected_steps));
  if (summary.levels > 0 && summary.loop_seconds > 0) {
    add("loop", readable_duration(summary.loop_seconds));
  } else if (summary.steps > 0 && summary.loop_seconds > 0) {
    const double cell_steps = double(summary.cells) * double(summary.steps);
    add("loop", fmt::format("{}, or {:.1f} ns a cell-step", readable_duration(summary.loop_seconds),
                            1e9 * summary.loop_seconds / cell_steps));
  }
  if (!summary.events.empty()) add("events", std::to_string(summary.events.size()));
  if (summary.errors) {
    std::vector<std::string> parts;
    for (const auto& [field, error] : *summary.errors) {
      parts.push_back(fmt::format("{} {:.3e}", field, error));
    }
    add("errors", fmt::format("{}", fmt::join(parts, ", ")));
  }
  if (summary.profile) {
    std::vector<std::string> parts;
    for (const auto& [part, share] : named(*summary.profile)) {
      parts.push_back(fmt::format("{} {:.1f}%", part, 100 * share));
    }
    add("profile", fmt::format("{}", fmt::join(parts, ", ")));
  }
  add("output", summary.output.string());
  return text;
}

}  // namespace brink
