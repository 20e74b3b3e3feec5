#include "store/table_use.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cstdint>
#include <span>

#include "brink/parallel/ranks.hpp"

namespace brink {
namespace {

/// 64-bit FNV-1a of some rows' numbers, whatever the file's layout and the machine's byte order.
std::uint64_t digest(const Table& table, std::size_t first, std::size_t rows) {
  std::uint64_t hash = 0xCBF29CE484222325U;
  for (const auto* column : {&table.arguments(), &table.values()}) {
    for (const double value : std::span(*column).subspan(first, rows)) {
      const auto bits = std::bit_cast<std::uint64_t>(value + 0.0);  // The sum turns -0 into 0.
      for (unsigned shift = 0; shift < 64; shift += 8)
        hash = (hash ^ ((bits >> shift) & 0xFFU)) * 0x100000001B3U;
    }
  }
  return hash;
}

std::string setting_of_first(const Table& table, std::size_t rows) {
  constexpr std::array outside_names{"error", "hold", "repeat"};
  return fmt::format("{} rows, hash {:016x}, outside {}", rows, digest(table, 0, rows),
                     outside_names.at(static_cast<std::size_t>(table.outside())));
}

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

/// All that may have been read by a run of format 1, which does not say.
Table::Span whole_span(const Table& table) {
  constexpr double endless = std::numeric_limits<double>::infinity();
  if (table.outside() != Table::Outside::error) return {-endless, endless};
  return {table.arguments().front(), table.arguments().back()};
}

}  // namespace

std::string table_setting(const Table& table) {
  return setting_of_first(table, table.arguments().size());
}

TableUses table_uses(const Case& problem) {
  TableUses uses;
  for (const auto& [name, table] : problem.tables) {
    const Table::Span mine = table.points->used();
    std::array<double, 2> reach{-mine.lowest, mine.highest};
    ranks::max(reach);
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
      before == setting_of_first(table, rows)) {
    return {};
  }
  return fmt::format("tables.{} was {}, and is now {}", name, before, table_setting(table));
}

}  // namespace brink
