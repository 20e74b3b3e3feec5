#include "tables/records.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text_file.hpp"
#include "tables/data_start.hpp"
#include "tables/timeline.hpp"

namespace brink {
namespace {

class RecordReader {
 public:
  explicit RecordReader(const TableLayout& layout)
      : layout_(layout),
        sheet_(layout.sheet),
        columns_(layout.columns),
        options_(layout.options),
        timeline_(layout.sheet, layout.options) {}

  std::vector<Record> read(TablePoints& points) {
    for (std::size_t k = check_rows_above(); k < sheet_.rows.size(); ++k) {
      if (!sheet_.rows[k].comment) add(sheet_.rows[k]);
    }
    check_decimal_mark();
    if (columns_.moments) {
      const std::vector<double> seconds = timeline_.seconds(points);
      for (std::size_t k = 0; k < seconds.size(); ++k) records_[k].x = seconds[k];
    } else if (const auto& key = options_.origin ? options_.origin : options_.zone) {
      throw InputError(
          key->where, fmt::format("origin and zone are for dates, but {} of {} holds numbers\n"
                                  "  hint: choose the dates with argument, or read numbers such as "
                                  "20240131 with dates = \"ymd\"",
                                  layout_.header.label(columns_.argument[0]), sheet_.file));
    }
    return std::move(records_);
  }

 private:
  [[nodiscard]] bool is_missing(std::string_view cell) const {
    if (std::ranges::count(options_.missing_words, cell) > 0) return true;
    const auto number = options_.missing.empty() ? std::nullopt : read_number(cell);
    return number && std::ranges::count(options_.missing, number->value) > 0;
  }

  void check_header(const SheetRow& row, const Cells& cells) const {
    const std::size_t width = layout_.shape.data_columns();
    if (options_.argument.empty() && !columns_.moments && cells.size() >= width &&
        cell_at(cells, columns_.argument[0]).empty() && filled(cells) > columns_.argument[0] + 2) {
      sheet_.fail(row.line,
                  "the first column has no name, so it may only number the rows\n"
                  "  hint: choose a column with argument = N in [tables]");
    }
    if (sheet_.separator == ',' && cells.size() < width) {
      sheet_.fail(row.line, fmt::format("the header has {} cells, but the rows of numbers have {}\n"
                                        "  hint: with decimal commas, separate cells by "
                                        "semicolons; start a title with #",
                                        cells.size(), width));
    }
  }

  /// Anything may stand above the header, but no damaged row between it and the first sound row.
  /// Gives the first row to read, which is earlier than that one if values are missing there.
  [[nodiscard]] std::size_t check_rows_above() const {
    std::size_t first = layout_.first_data;
    const SheetRow* damaged = nullptr;
    for (std::size_t k = first; k-- > 0;) {
      const SheetRow& row = sheet_.rows[k];
      if (row.comment) continue;
      const Cells cells = layout_.shape.split(row);
      const std::string_view value = cell_at(cells, columns_.values);
      const auto* name = std::get_if<std::string>(&options_.column);
      if (name != nullptr && value == *name) {
        if (damaged == nullptr) check_header(row, cells);
        break;
      }
      if (is_datum(cell_at(cells, columns_.argument[0])) && is_missing(value)) {
        first = k;
      } else if ((is_datum(cell_at(cells, columns_.argument[0])) && layout_.header.is_above(row)) ||
                 is_damaged(row, cells, columns_.argument[0], columns_.values) ||
                 (read_number(value) && value != layout_.header.name(columns_.values)) ||
                 (read_number(value) && follows_header(k))) {
        damaged = &row;
      } else if (!value.empty()) {
        if (damaged == nullptr) check_header(row, cells);
        break;
      }
    }
    if (damaged == nullptr) return first;
    const Cells cells = layout_.shape.fit(*damaged).cells;
    if (is_datum(cell_at(cells, columns_.argument[0])) && cells.size() > columns_.values &&
        !read_number(cells[columns_.values])) {
      refuse_value(*damaged, cells[columns_.values]);
    }
    sheet_.fail(damaged->line,
                fmt::format("'{}' is neither a header nor a complete row of numbers\n"
                            "  hint: correct it, or start it with # if it is a title",
                            excerpt(damaged->text)));
  }

  /// Whether a row of names stands just above this one, which then cannot be the header itself.
  [[nodiscard]] bool follows_header(std::size_t index) const {
    while (index > 0 && sheet_.rows[index - 1].comment) --index;
    if (index == 0) return false;
    const Cells cells = layout_.shape.split(sheet_.rows[index - 1]);
    return data_width(cells) == 0 && filled(cells) == layout_.shape.data_columns();
  }

  [[noreturn]] void refuse_cell(const SheetRow& row, std::string_view cell, std::size_t index,
                                const std::string& hint) const {
    const bool hashes = cell.size() > 1 && cell.find_first_not_of('#') == std::string_view::npos;
    sheet_.fail(row.line,
                fmt::format("{}\n  hint: {}",
                            cell.empty() ? fmt::format("the cell in column {} is empty or missing",
                                                       index + 1)
                                         : fmt::format("'{}' in column {} is not a finite number",
                                                       excerpt(cell), index + 1),
                            hashes ? "widen the spreadsheet's column, and export it again" : hint));
  }

  [[noreturn]] void refuse_value(const SheetRow& row, std::string_view cell) const {
    const bool digits = std::ranges::any_of(cell, is_digit);
    refuse_cell(
        row, cell, columns_.values,
        digits ? "write a plain number, without a unit, a flag or thousands separators"
               : fmt::format("correct it, or bridge such gaps with missing = \"{}\" in [tables]",
                             excerpt(cell)));
  }

  double checked(const CellNumber& number, std::string_view cell, int line) {
    if (number.mark == 0) return number.value;
    if (mark_ == 0) {
      mark_ = number.mark;
      first_marked_ = {cell, line};
    }
    if (number.mark != mark_) {
      sheet_.fail(line,
                  fmt::format("'{}' here and '{}' on line {} mix points and commas\n"
                              "  hint: use one decimal mark, and no thousands separators",
                              excerpt(cell), excerpt(first_marked_.text), first_marked_.line));
    }
    mark_is_decimal_ = mark_is_decimal_ || !number.maybe_thousands;
    return number.value;
  }

  double argument(const SheetRow& row, const Cells& cells) {
    const char* const hint = "every row needs its argument; start any other row with #";
    for (const std::size_t index : columns_.argument) {
      const std::string_view cell = cell_at(cells, index);
      if (cell.empty() || is_placeholder(cell)) refuse_cell(row, cell, index, hint);
    }
    if (columns_.moments) {
      timeline_.add(argument_text(cells, columns_), row.line);
      return 0;
    }
    const std::string_view cell = cells[columns_.argument[0]];
    const auto number = read_number(cell);
    if (!number) refuse_cell(row, cell, columns_.argument[0], hint);
    return checked(*number, cell, row.line);
  }

  void add(const SheetRow& row) {
    const auto [cells, doubt] = layout_.shape.fit(row);

    for (const std::size_t index : columns_.ignored) {
      if (read_number(cell_at(cells, index)))
        refuse_open_choice(sheet_, layout_.header, row.line, columns_.values, index);
    }
    Record record{.x = argument(row, cells), .line = row.line};
    const std::string_view cell = cell_at(cells, columns_.values);
    if (!is_missing(cell)) {
      const auto number = read_number(cell);
      if (!number && (doubt.empty() || !cell.empty())) refuse_value(row, cell);
      if (number) record.y = checked(*number, cell, row.line);
    }
    // A row that ends with its argument has nothing that could have slipped.
    const bool bare = filled(cells) == std::ranges::max(columns_.argument) + 1 && cell.empty();
    if (bare && !is_missing(cell)) refuse_value(row, cell);
    if (!doubt.empty() && !bare) sheet_.fail(row.line, doubt);
    records_.push_back(record);
  }

  /// Files with semicolons come from places where the comma is decimal and the point groups digits.
  void check_decimal_mark() const {
    if (mark_is_decimal_ || mark_ != (sheet_.separator == ';' ? '.' : ',')) return;
    sheet_.fail(first_marked_.line,
                fmt::format("'{0}' is ambiguous: its '{1}' may mark decimals or thousands\n"
                            "  hint: remove thousands separators, or write {0}0 if these are "
                            "decimals",
                            first_marked_.text, mark_));
  }

  const TableLayout& layout_;
  const Sheet& sheet_;
  const Columns& columns_;
  const TableOptions& options_;
  Timeline timeline_;
  std::vector<Record> records_;

  char mark_ = 0;
  SheetRow first_marked_;
  bool mark_is_decimal_ = false;
};

}  // namespace

TableLayout::TableLayout(std::string_view text, const std::string& file, const TableOptions& given)
    : options(given),
      sheet(text, file),
      first_data(find_data_start(sheet, options)),
      shape(sheet, first_data, options.missing_words),
      header(sheet, shape, first_data),
      columns(choose_columns(sheet, shape, header, first_data, options)) {}

std::vector<Record> read_records(const TableLayout& layout, TablePoints& points) {
  return RecordReader(layout).read(points);
}

}  // namespace brink
