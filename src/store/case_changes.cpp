#include "store/case_changes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <set>
#include <string_view>

#include "store/output_record.hpp"
#include "tables/digest.hpp"

namespace brink {
namespace {

/// A piecewise-linear function on an interval is fixed by its rows there and its values at the
/// ends.
std::string use_text(const Table& table, Table::Span span) {
  if (span.lowest > span.highest) return "none";
  const std::vector<double>& x = table.arguments();
  auto first = std::ranges::lower_bound(x, span.lowest);
  auto last = std::ranges::upper_bound(x, span.highest);
  if (table.outside() == Table::Outside::repeat &&
      (span.lowest < x.front() || span.highest > x.back())) {
    first = x.begin();
    last = x.end();
  }
  return fmt::format("{} {} {:016x}/{}/{}", span.lowest, span.highest,
                     digest(table, first - x.begin(), last - first), table.value(span.lowest) + 0.0,
                     table.value(span.highest) + 0.0);
}

Table::Span span_of(const std::string& use) {
  Table::Span span;
  const char* end = use.data() + use.size();
  const char* next = std::from_chars(use.data(), end, span.lowest).ptr;
  if (next != end) std::from_chars(next + 1, end, span.highest);
  return span;
}

/// Format 1 does not record what was read, so its runs count as having read all that they could.
Table::Span whole_span(const Table& table) {
  constexpr double endless = std::numeric_limits<double>::infinity();
  if (table.outside() != Table::Outside::error) return {-endless, endless};
  return {table.arguments().front(), table.arguments().back()};
}

/// Why results that were made with the table `name`, when its setting was `before`, may not
/// be those that `table` gives. Nothing if they are.
std::optional<std::string> table_conflict(const std::string& name, const std::string& before,
                                          const TableUses& uses, const Table& table) {
  if (before == table_setting(table)) return {};
  if (const auto use = uses.find(name); use != uses.end()) {
    const Table::Span span = span_of(use->second);
    if (use_text(table, span) == use->second) return {};
    return fmt::format("tables.{} has changed between {:.9g} and {:.9g}, where it has been read",
                       name, span.lowest, span.highest);
  }
  // Format 1 does not say what was read. A table that ends in an error was not read past its end.
  std::size_t rows = 0;
  std::from_chars(before.data(), before.data() + before.size(), rows);
  if (table.outside() == Table::Outside::error && rows <= table.arguments().size() &&
      before == table_setting(table, rows)) {
    return {};
  }
  return fmt::format("tables.{} was {}, and is now {}", name, before, table_setting(table));
}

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

TableUses table_uses(const Communicator& ranks, const Case& problem) {
  TableUses uses;
  for (const auto& [name, table] : problem.tables) {
    const Table::Span mine = table.points->used();
    std::array<double, 2> reach{-mine.lowest, mine.highest};
    ranks.max(reach);
    uses[name] = use_text(*table.points, {-reach[0], reach[1]});
  }
  return uses;
}

void note_table_uses(const TableUses& uses, const Case& problem) {
  for (const auto& [name, table] : problem.tables) {
    const auto use = uses.find(name);
    const Table::Span span = use == uses.end() ? whole_span(*table.points) : span_of(use->second);
    if (span.lowest > span.highest) continue;
    table.points->note_use(span.lowest);
    table.points->note_use(span.highest);
  }
}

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
