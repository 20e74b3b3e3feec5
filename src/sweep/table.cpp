#include "sweep/table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <variant>

#include "base/csv.hpp"
#include "base/text_file.hpp"
#include "sweep/member.hpp"
#include "sweep/quantities.hpp"

namespace brink {
namespace {

void add_results(const OutputReader& output, SweepTable& table, std::set<std::string>& known) {
  for (const Quantity& one : final_quantities(output)) {
    for (std::size_t k = 0; k < one.values.size(); ++k) {
      const std::string name =
          one.dimensions.empty() ? one.name : fmt::format("{}[{}]", one.name, k);
      if (known.insert(name).second) table.columns.push_back(name);
      if (one.values[k] != absent_value) table.rows.back().results[name] = one.values[k];
    }
  }
  const auto widen = [&](const char* dimension, std::int64_t size) {
    table.sizes[dimension] = std::max(table.sizes[dimension], size);
  };
  if (const std::int64_t snapshots = std::ssize(output.numbers("time")); snapshots > 0)
    widen("cell", output.cells(snapshots - 1));
  widen("sample", output.samples());
  if (output.has("gauges/x")) widen("gauge", std::ssize(output.numbers("gauges/x")));
  table.versions.insert(output.version());
}

/// One cell of the table: nothing, a number or a text.
using SweepCell = std::variant<std::monostate, double, std::string>;
using SweepCells = std::vector<std::pair<std::string, SweepCell>>;

/// Calls `use` with the named cells of each row.
void for_rows(const SweepTable& table, const std::function<void(const SweepCells&)>& use) {
  std::vector<std::optional<std::vector<double>>> numbers;
  numbers.reserve(table.axes.size());
  for (const Axis& axis : table.axes) numbers.push_back(axis.numbers());
  for (std::size_t member = 0; member < table.rows.size(); ++member) {
    const SweepRow& row = table.rows[member];
    const auto places = places_of(table.axes, member);
    SweepCells cells{{"member", static_cast<double>(member)}};
    for (std::size_t k = 0; k < places.size(); ++k) {
      const Axis& axis = table.axes[k];
      const auto& values = numbers[k];
      cells.emplace_back(axis.key,
                         values ? SweepCell((*values)[places[k]]) : axis.labels[places[k]]);
    }
    cells.emplace_back("status", row.status);
    for (const std::string& name : table.columns) {
      const auto found = row.results.find(name);
      cells.emplace_back(name, found == row.results.end() ? SweepCell() : found->second);
    }
    cells.emplace_back("file", row.file.empty() ? SweepCell() : row.file);
    cells.emplace_back("message", row.message.empty() ? SweepCell() : row.message);
    use(cells);
  }
}

std::string cell_text(const SweepCell& cell, std::string (*text)(const std::string&),
                      const char* nothing) {
  if (const auto* number = std::get_if<double>(&cell)) return fmt::format("{}", *number);
  const auto* words = std::get_if<std::string>(&cell);
  return words == nullptr ? nothing : text(*words);
}

/// So that a row is one line.
std::string csv_line(const std::string& words) {
  std::string line;
  for (const char letter : words) {
    if (letter != ' ' || !line.ends_with(' ')) line += letter == '\n' ? ' ' : letter;
  }
  return csv::text(line);
}

}  // namespace

std::size_t SweepTable::finished() const {
  return std::ranges::count_if(rows, &SweepRow::finished);
}

SweepTable tabulate_sweep(const SweepPlan& plan, const std::filesystem::path& folder) {
  SweepTable table{plan.axes};
  std::set<std::string> known;
  for (const Member& member : plan.members) {
    SweepRow& row = table.rows.emplace_back(SweepRow{.message = member.refusal});
    if (const std::filesystem::path output = folder / member.output; !member.output.empty()) {
      if (std::filesystem::exists(output)) row.file = member.output;
      if (member_is_finished(output)) {
        row.status = "finished";
        add_results(OutputReader(output), table, known);
        continue;
      }
      row.message = noted_failure(output);
    }
    if (!row.message.empty()) row.status = "failed";
  }
  return table;
}

std::string sweep_csv(const SweepTable& table) {
  std::string text;
  for_rows(table, [&](const SweepCells& cells) {
    std::vector<std::string> names;
    std::vector<std::string> values;
    for (const auto& [name, cell] : cells) {
      if (text.empty()) names.push_back(csv::text(name));
      values.push_back(cell_text(cell, csv_line, ""));
    }
    if (text.empty()) text = fmt::format("{}\n", fmt::join(names, ","));
    text += fmt::format("{}\n", fmt::join(values, ","));
  });
  return text;
}

std::string sweep_json(const SweepTable& table) {
  std::vector<std::string> rows;
  for_rows(table, [&](const SweepCells& cells) {
    std::vector<std::string> pairs;
    for (const auto& [name, cell] : cells)
      pairs.push_back(in_quotes(name) + ": " + cell_text(cell, in_quotes, "null"));
    rows.push_back(fmt::format("{{{}}}", fmt::join(pairs, ", ")));
  });
  return fmt::format("{{\"members\": [\n  {}\n]}}\n", fmt::join(rows, ",\n  "));
}

}  // namespace brink
