#include "tables/data_start.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text_file.hpp"

namespace brink {
namespace {

bool has_cell(const Cells& cells, const TableColumn& column) {
  const auto* name = std::get_if<std::string>(&column);
  return name != nullptr && std::ranges::find(cells, *name) != cells.end();
}

/// Runs of tabs may pad, so they do not count towards a cell's place here.
Cells visible_cells(const Sheet& sheet, const SheetRow& row) {
  Cells cells = sheet.split(row);
  if (sheet.separator == '\t') std::erase(cells, "");
  return cells;
}

[[noreturn]] void refuse_without_data(const Sheet& sheet) {
  for (const SheetRow& row : sheet.sample()) {
    if (row.comment) continue;
    if (holds_data(sheet.split(row))) {
      sheet.fail(row.line, fmt::format("'{}' does not start with a number or a date\n"
                                       "  hint: choose a column with argument = N in [tables]",
                                       excerpt(row.text)));
    }
    if (!resembles_number(trimmed(row.text))) continue;
    sheet.fail(row.line,
               fmt::format("'{}' does not hold an argument and a number, and nor does any other "
                           "row\n  hint: write numbers without units or thousands separators, and "
                           "dates as 2024-03-01 12:00",
                           excerpt(row.text)));
  }
  sheet.fail(0, "the table has no row with an argument and a number");
}

/// The row of an RDB file that gives each column's width and type, as in 5s, 20d and 14n.
bool is_format_row(const Cells& cells) {
  return cells.size() > 1 && std::ranges::all_of(cells, [](std::string_view cell) {
           return !cell.empty() && cell.find_first_not_of("0123456789") == cell.size() - 1 &&
                  cell.find_first_of("sSdDnN") == cell.size() - 1;
         });
}

}  // namespace

std::optional<std::size_t> usual_argument(const Cells& cells) {
  auto cell = std::ranges::find_if(cells, [](auto one) { return !one.empty(); });
  if (cell != cells.end() && !is_datum(*cell)) cell = std::find_if(cell, cells.end(), is_moment);
  return cell == cells.end() ? std::nullopt : std::optional<std::size_t>(cell - cells.begin());
}

std::size_t find_data_start(const Sheet& sheet, const TableOptions& options) {
  // Titles may hold numbers too, so the model of a row of data is taken from far down.
  const auto rows = sheet.sample();
  Cells model;
  std::optional<std::size_t> lead;
  for (std::size_t k = rows.size(); k-- > 0 && !lead;) {
    model = visible_cells(sheet, rows[k]);
    if (rows[k].comment || !holds_data(model)) continue;
    lead = options.argument.empty() ? usual_argument(model)
                                    : std::ranges::find_if(model, is_datum) - model.begin();
  }
  if (!lead) refuse_without_data(sheet);
  const bool dated = !read_number(model[*lead]);
  const std::size_t number =
      std::find_if(model.begin() + *lead + 1, model.end(), read_number) - model.begin();
  const bool chosen = options.column.index() != 0 || number == model.size();

  // A name that the case gives shows the header, even one that is all numbers.
  const auto names_one = [&](const Cells& cells) {
    return has_cell(cells, options.column) ||
           std::ranges::any_of(options.argument,
                               [&](const auto& column) { return has_cell(cells, column); });
  };
  bool named = false;
  for (std::size_t k = 0; k < std::min(rows.size(), most_rows_above_data + 1); ++k) {
    const Cells cells = visible_cells(sheet, rows[k]);
    if (!named && names_one(cells) && k + 1 < rows.size()) {
      named = true;
      continue;
    }
    const std::string_view first = cell_at(cells, *lead);
    if (rows[k].comment || !holds_data(cells)) continue;
    if (options.dates ? !is_datum(first) : dated ? !is_moment(first) : !read_number(first))
      continue;
    if (chosen || read_number(cell_at(cells, number))) return k;
  }
  if (rows.size() <= most_rows_above_data) refuse_without_data(sheet);
  sheet.fail(0, fmt::format("none of the first {} rows holds an argument and a number",
                            most_rows_above_data));
}

bool is_damaged(const SheetRow& row, const Cells& cells, std::size_t argument, std::size_t values) {
  if (is_format_row(cells)) return false;
  for (const char separator : {';', '|', '\t', ',', ' '}) {
    const Cells other = split_cells(row.text, separator);
    if (read_number(cell_at(other, 0)) && read_number(cell_at(other, 1))) return true;
  }
  // A title such as "2024 flood" has more letters than exponents and slips account for.
  const auto wordy = [](std::string_view text) {
    constexpr int most_letters = 3;
    return std::ranges::count_if(text, [](unsigned char c) { return c >= 'A'; }) > most_letters;
  };
  if (cells.size() <= std::max(argument, values)) {
    const std::string_view bare = trimmed(row.text);
    return is_moment(cell_at(cells, argument)) || bare.starts_with('#') ||
           (resembles_number(bare) && !wordy(bare));
  }
  const std::string_view first = cells[argument];
  const std::string_view value = cells[values];
  if (is_datum(first)) return true;
  if (first.empty()) return read_number(value).has_value();
  const bool unit = first.starts_with("1/") && first.size() > 2 && is_letter(first[2]);
  if (unit || !resembles_number(first)) return false;
  return read_number(value) || is_placeholder(first) ||
         (!wordy(first) && (value.empty() || resembles_number(value)));
}

}  // namespace brink
