#include "tables/table_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "base/text_file.hpp"
#include "tables/records.hpp"

namespace brink {
namespace {

/// Whether the argument falls. Most steps decide, so that the error is at the row out of place.
bool check_direction(const TableLayout& layout, const std::vector<Record>& records) {
  std::ptrdiff_t balance = 0;
  int first_step = 0;
  for (std::size_t k = 1; k < records.size(); ++k) {
    const int step = records[k].x > records[k - 1].x ? 1 : records[k].x < records[k - 1].x ? -1 : 0;
    balance += step;
    if (first_step == 0) first_step = step;
  }
  const bool falls = (balance == 0 ? first_step : balance) < 0;
  const bool moments = layout.columns.moments;
  for (std::size_t k = 1; k < records.size(); ++k) {
    const Record& row = records[k];
    const Record& before = records[k - 1];
    if (falls ? row.x <= before.x : row.x >= before.x) continue;
    layout.sheet.fail(
        row.line,
        moments ? fmt::format("the time is {} s {} than on line {}, against the table's order\n"
                              "  hint: sort the rows; if summer time ends here, export the record "
                              "in UTC or standard time",
                              std::abs(row.x - before.x), falls ? "later" : "earlier", before.line)
                : fmt::format("the argument must keep {}, but {} follows {} on line {}\n"
                              "  hint: sort the rows, or choose another column with argument",
                              falls ? "falling" : "rising", row.x, before.x, before.line));
  }
  return falls;
}

/// What became of the rows on their way to points.
struct RowTally {
  std::size_t missing = 0;
  std::size_t copies = 0;
  double widest_gap = 0;
  std::vector<double> jumps{};
};

RowTally take_points(const Sheet& sheet, const std::vector<Record>& records, TablePoints& points) {
  RowTally tally;
  auto& x = points.x;
  bool in_gap = false;
  for (const Record& row : records) {
    if (!row.y) {
      ++tally.missing;
      in_gap = !x.empty();
      continue;
    }
    if (in_gap) tally.widest_gap = std::max(tally.widest_gap, row.x - x.back());
    in_gap = false;
    if (!x.empty() && row.x == x.back()) {
      if (*row.y == points.y.back()) {
        ++tally.copies;
        continue;
      }
      if (!tally.jumps.empty() && tally.jumps.back() == row.x) {
        sheet.fail(row.line,
                   fmt::format("the argument {} has three values, but a jump has only two\n"
                               "  hint: remove a row; if a time is spread over columns, list them, "
                               "as in argument = [\"Date\", \"Hour\"]",
                               row.x));
      }
      tally.jumps.push_back(row.x);
    }
    x.push_back(row.x);
    points.y.push_back(*row.y);
  }
  if (x.empty() || x.front() == x.back()) {
    sheet.fail(records.back().line,
               "a table needs at least two rows of numbers, with different arguments");
  }
  if (!std::isfinite(x.back() - x.front()))
    sheet.fail(records.back().line, "the argument's range is too wide for double precision");
  return tally;
}

std::vector<std::string> describe_reading(const TableLayout& layout, const TablePoints& points,
                                          const RowTally& tally, bool falls) {
  std::vector<std::string> labels;
  labels.reserve(layout.columns.argument.size());
  for (const std::size_t index : layout.columns.argument)
    labels.push_back(layout.header.label(index));
  const std::string unit = points.origin            ? " s after " + points.origin->str()
                           : layout.columns.moments ? " s"
                                                    : "";
  const auto [least, most] = std::ranges::minmax(points.y);
  std::vector<std::string> lines{
      fmt::format("argument  {}: {} to {}{}{}", fmt::join(labels, ", "), points.x.front(),
                  points.x.back(), unit, falls ? ", falling in the file" : ""),
      fmt::format("values    {}: {} to {}", layout.header.label(layout.columns.values), least,
                  most)};
  if (tally.missing > 0) {
    lines.push_back(fmt::format("missing   {} left out; the widest gap bridged is {}",
                                tally.missing, tally.widest_gap));
  }
  if (tally.copies > 0) lines.push_back(fmt::format("copies    {} left out", tally.copies));
  if (!tally.jumps.empty()) {
    lines.push_back(
        fmt::format("jumps     {}, the first at {}", tally.jumps.size(), tally.jumps.front()));
  }
  return lines;
}

}  // namespace

TablePoints parse_table(std::string_view bytes, const std::string& file,
                        const TableOptions& options) {
  const std::string text = decode_text(bytes, file);
  const TableLayout layout(text, file, options);
  TablePoints points;
  std::vector<Record> records = read_records(layout, points);
  const bool falls = check_direction(layout, records);
  for (std::string& doubt : find_doubts(layout, records))
    points.notices.push_back(std::move(doubt));
  const std::string lines =
      fmt::format("lines {} to {}", records.front().line, records.back().line);
  if (falls) std::ranges::reverse(records);
  const RowTally tally = take_points(layout.sheet, records, points);
  points.reading = describe_reading(layout, points, tally, falls);
  points.reading.insert(points.reading.begin(),
                        fmt::format("rows      {}, from {}", points.x.size(), lines));
  return points;
}

}  // namespace brink
