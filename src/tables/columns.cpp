#include "tables/columns.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text_file.hpp"
#include "tables/commonest.hpp"
#include "tables/data_start.hpp"

namespace brink {
namespace {

bool names_zone(std::string_view name) {
  std::string word = lower_case(name);
  std::erase_if(word, [](char c) { return !is_letter(c); });
  return word == "tz" || word == "tzcd" || word == "timezone" || word == "utcoffset";
}

class ColumnChoice {
 public:
  ColumnChoice(const Sheet& sheet, const RowShape& shape, const Header& header, int line,
               const TableOptions& options)
      : sheet_(sheet), shape_(shape), header_(header), line_(line), options_(options) {}

  Columns choose() {
    choose_argument();
    if (options_.column.index() == 0) {
      choose_values();
    } else {
      columns_.values = header_.find(options_.column);
    }
    header_.require_no_blank_column(std::max(columns_.values, columns_.argument[0]));
    if (in_argument(columns_.values)) {
      sheet_.fail(line_, fmt::format("{} holds the argument, so it cannot hold the values\n"
                                     "  hint: change column or argument in [tables]",
                                     header_.label(columns_.values)));
    }
    return columns_;
  }

 private:
  [[nodiscard]] bool in_argument(std::size_t index) const {
    return std::ranges::count(columns_.argument, index) > 0;
  }

  void choose_argument() {
    auto& argument = columns_.argument;
    for (const TableColumn& column : options_.argument) argument.push_back(header_.find(column));
    if (argument.empty()) {
      std::vector<std::size_t> votes;
      for (const Cells& cells : shape_.sample()) {
        if (const auto index = usual_argument(cells)) votes.push_back(*index);
      }
      std::size_t index = commonest(votes);
      // A first column with gaps, or with nothing but its name, does not pass its role on.
      if (read_number(cell_at(shape_.sample().front(), index))) {
        for (std::size_t k = index; k-- > 0;) index = header_.is_void(k) ? index : k;
      }
      argument.push_back(index);
    }
    const auto& rows = shape_.sample();
    const auto model = std::ranges::find_if(
        rows, [&](const Cells& cells) { return is_datum(cell_at(cells, argument[0])); });
    const Cells& cells = model == rows.end() ? rows.front() : *model;
    columns_.moments = options_.dates || argument.size() > 1 ||
                       (!options_.plain_numbers && is_moment(cell_at(cells, argument[0])));
    if (columns_.moments) complete_moment(cells);
    const std::string name = lower_case(header_.name(argument[0]));
    if (columns_.moments && name.find("mm:ss") != std::string::npos &&
        name.find("h:") == std::string::npos) {
      sheet_.fail(line_,
                  "a time starts with its hours, but this column has minutes and seconds\n"
                  "  hint: write it as h:mm:ss, or as seconds");
    }
  }

  /// A date without its time or its zone would be read wrongly, so their columns join it unasked.
  void complete_moment(const Cells& cells) {
    auto& argument = columns_.argument;
    const auto so_far = [&] { return scan_moment(argument_text(cells, columns_), options_.dates); };
    if (const auto time = so_far(); time && !time->dated && argument[0] > 0) {
      const auto date = scan_moment(cell_at(cells, argument[0] - 1));
      if (date && date->dated && !date->timed) argument.insert(argument.begin(), argument[0] - 1);
    }
    for (std::size_t k = argument.back() + 1; k < cells.size() && !in_argument(k); ++k) {
      const auto known = so_far();
      if (!known || known->offset) return;
      const auto next = scan_moment(cells[k]);
      const bool packed_time = lower_case(header_.name(k)).starts_with("time") &&
                               cells[k].size() == 4 && std::ranges::all_of(cells[k], is_digit);
      const bool zone = zone_offset(cells[k]) && !read_number(cells[k]);
      if (next && next->dated && !next->timed && !known->dated) {
        argument.insert(argument.begin(), k);
      } else if (known->timed
                     ? is_half_day(cells[k]) || zone
                     : (next && !next->dated) || packed_time || is_weekday_name(cells[k])) {
        argument.push_back(k);
      } else if (!header_.is_void(k)) {
        break;
      }
    }
    for (std::size_t k = 0; k < cells.size(); ++k) {
      const auto known = names_zone(header_.name(k)) ? so_far() : std::nullopt;
      if (known && known->timed && !known->offset && !in_argument(k)) argument.push_back(k);
    }
  }

  /// Whether the column only labels the rows: with a station's number, or by counting them.
  [[nodiscard]] bool labels_rows(std::size_t index) const {
    std::vector<double> numbers;
    for (const Cells& cells : shape_.sample()) {
      const auto number = read_number(cell_at(cells, index));
      if (number && number->mark != 0) return false;
      if (number) numbers.push_back(number->value);
    }
    const auto steps_by = [&](double step) {
      return std::ranges::adjacent_find(
                 numbers, [&](double a, double b) { return b - a != step; }) == numbers.end();
    };
    return steps_by(0) || steps_by(1);
  }

  /// The column after the argument, or before it if none follows, provided that no other could be
  /// meant.
  void choose_values() {
    const auto [low, high] = std::ranges::minmax(columns_.argument);
    const std::size_t width = std::max(shape_.data_columns(), high + 1);
    std::size_t next = low + 1;
    while (next < width && (in_argument(next) || header_.is_void(next))) ++next;
    columns_.values = next < width || low == 0 ? next : low - 1;
    // Between blanks, what follows the data is a remark, whatever numbers it holds.
    const std::size_t end = shape_.by_blanks() ? width : std::max(width, shape_.width()) + 1;
    for (std::size_t k = 0; k < end; ++k) {
      if (k == columns_.values || in_argument(k) || (k < low && labels_rows(k))) continue;
      columns_.ignored.push_back(k);
    }
  }

  const Sheet& sheet_;
  const RowShape& shape_;
  const Header& header_;
  int line_;
  const TableOptions& options_;
  Columns columns_;
};

}  // namespace

Columns choose_columns(const Sheet& sheet, const RowShape& shape, const Header& header,
                       std::size_t first_data, const TableOptions& options) {
  return ColumnChoice(sheet, shape, header, sheet.rows[first_data].line, options).choose();
}

std::string argument_text(const Cells& cells, const Columns& columns) {
  std::string text;
  for (const std::size_t index : columns.argument)
    text.append(text.empty() ? "" : " ").append(cell_at(cells, index));
  return std::string(trimmed(text));
}

void refuse_open_choice(const Sheet& sheet, const Header& header, int line, std::size_t one,
                        std::size_t other) {
  sheet.fail(line,
             fmt::format("the values may be in {} or in {}\n"
                         "  hint: choose with column = N or column = \"NAME\" in [tables]{}",
                         header.label(std::min(one, other)), header.label(std::max(one, other)),
                         sheet.separator == ',' && header.name(other).empty()
                             ? "; with decimal commas, separate cells by semicolons"
                             : ""));
}

}  // namespace brink
