#include "store/case_changes.hpp"

#include <fmt/format.h>

#include <set>
#include <string_view>

#include "store/output_record.hpp"

namespace brink {
namespace {

std::string value_of(const Settings& settings, const std::string& key) {
  const auto found = settings.find(key);
  return found == settings.end() ? "not set" : found->second;
}

std::set<std::string> changed_keys(const Settings& before, const Settings& now) {
  std::set<std::string> keys;
  for (const Settings* settings : {&before, &now}) {
    for (const auto& [key, value] : *settings) {
      if (value_of(before, key) != value_of(now, key)) keys.insert(key);
    }
  }
  return keys;
}

}  // namespace

std::vector<std::string> case_changes(
    const Settings& before, const TableUses& uses, const Case& problem,
    const std::function<bool(const std::string& key)>& may_change) {
  constexpr std::string_view tables = "tables.";
  std::vector<std::string> changes;
  for (const std::string& key : changed_keys(before, problem.settings)) {
    if (may_change(key)) continue;
    const auto table = key.starts_with(tables) && before.contains(key)
                           ? problem.tables.find(key.substr(tables.size()))
                           : problem.tables.end();
    if (table == problem.tables.end()) {
      changes.push_back(fmt::format("{} was {}, and is now {}", key, value_of(before, key),
                                    value_of(problem.settings, key)));
    } else if (auto conflict =
                   table_conflict(table->first, before.at(key), uses, *table->second.points)) {
      changes.push_back(*conflict);
    }
  }
  return changes;
}

void require_one_case(const Communicator& ranks, const Case& problem) {
  std::string first = settings_text(problem.settings);
  ranks.broadcast(first, 0);
  ranks.together([&] {
    const std::set<std::string> keys = changed_keys(parse_settings(first), problem.settings);
    if (keys.empty()) return;
    throw InputError(
        {problem.file.string()},
        fmt::format("rank {} has read another {} than the first rank\n"
                    "  hint: if the file has just changed, wait a minute for every node to see it",
                    ranks.rank(), *keys.begin()));
  });
}

}  // namespace brink
