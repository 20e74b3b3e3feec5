#include "store/table_use.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include "tables/digest.hpp"

namespace brink {
namespace {

/// A piecewise-linear function on an interval is fixed by its rows there and its values at the
/// ends.
std::string use_text(const Table& table, Table::Span span) {
  if (span.lowest > span.highest) return "none";
  const std::vector<double>& x = table.arguments();
  auto first = std::lower_bound(x.begin(), x.end(), span.lowest);
  auto last = std::upper_bound(x.begin(), x.end(), span.highest);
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

}  // namespace brink
