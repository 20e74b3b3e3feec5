#include "io/table_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "brink/base/error.hpp"
#include "io/table_cells.hpp"
#include "io/text_file.hpp"

namespace brink {
namespace {

using Cells = std::vector<std::string_view>;

constexpr std::size_t longest_row = 65'536;
constexpr std::size_t most_rows_above_data = 1'000;

struct Row {
  std::string_view text{};
  int line = 0;
  bool comment = false;
};

std::size_t filled(const Cells& cells) {
  return cells.rend() -
         std::find_if(cells.rbegin(), cells.rend(), [](auto cell) { return !cell.empty(); });
}

/// The first separator under which the row starts with a number, and has another in its second
/// cell or, with `anywhere`, in any later one.
std::optional<char> separator_of(std::string_view row, bool anywhere) {
  for (const char separator : {';', '|', '\t', ',', ' '}) {
    const Cells cells = split_cells(row, separator);
    if (cells.size() < 2 || !read_number(cells[0])) continue;
    if (std::any_of(cells.begin() + 1, anywhere ? cells.end() : cells.begin() + 2, read_number))
      return separator;
  }
  return std::nullopt;
}

class TableReader {
 public:
  TableReader(std::string_view text, const std::string& file, const TableColumn& column)
      : unread_(text), file_(file), column_(column) {}

  TablePoints read() {
    std::optional<Row> row = find_data();
    const Cells first = split_cells(row->text, separator_);
    width_ = first.size();
    filled_ = filled(first);
    choose_column();
    check_rows_above();
    for (; row; row = next_row()) {
      if (!row->comment) add(*row);
    }
    if (points_.x.size() < 2) fail(last_line_, "a table needs at least two rows of numbers");
    check_decimal_mark();
    return std::move(points_);
  }

 private:
  [[noreturn]] void fail(int line, const std::string& cause) const {
    throw InputError({file_, line}, cause);
  }

  /// Skips rows that hold nothing but separators.
  std::optional<Row> next_row() {
    while (!unread_.empty()) {
      const std::string_view text = unread_.substr(0, unread_.find('\n'));
      unread_.remove_prefix(std::min(text.size() + 1, unread_.size()));
      ++line_;
      if (text.size() > longest_row)
        fail(line_, fmt::format("the row is longer than the limit of {} characters", longest_row));
      const std::string_view bare = trimmed(text);
      if (bare.find_first_not_of(" \t,;|\"") == std::string_view::npos) continue;
      const bool marked = bare.find_first_of("#%!") == 0 || bare.starts_with("//");
      // A spreadsheet's #N/A is a missing number, not a comment.
      const bool gap = marked && resembles_number(bare.substr(0, bare.find_first_of(" \t,;|")));
      if (!marked || gap) return Row{text, line_};
      return Row{bare.substr(std::min(bare.find_first_not_of("#%!/"), bare.size())), line_, true};
    }
    return std::nullopt;
  }

  /// The first row of numbers, which settles the separator.
  Row find_data() {
    while (const auto row = next_row()) {
      if (!row->comment) {
        const auto separator = separator_of(row->text, column_.index() != 0);
        separator_ = separator.value_or(separator_);
        if (separator) return *row;
      }
      above_.push_back(*row);
      if (above_.size() > most_rows_above_data) break;
    }
    const auto odd = std::find_if(above_.begin(), above_.end(), [](const Row& row) {
      return !row.comment && resembles_number(trimmed(row.text));
    });
    if (odd != above_.end()) {
      fail(odd->line,
           fmt::format("'{}' does not start with two numbers, and nor does any other row\n"
                       "  hint: write plain numbers, without dates, units or thousands separators",
                       excerpt(odd->text)));
    }
    fail(0, above_.size() > most_rows_above_data
                ? fmt::format("none of the first {} rows starts with two numbers",
                              most_rows_above_data)
                : "the table has no row that starts with two numbers");
  }

  void choose_column() {
    if (const int* number = std::get_if<int>(&column_)) index_ = *number - 1;
    const auto* name = std::get_if<std::string>(&column_);
    if (name == nullptr) return;
    std::vector<std::string> known;
    for (auto row = above_.rbegin(); row != above_.rend(); ++row) {
      const Cells cells = split_cells(row->text, separator_);
      const auto found = std::find(cells.begin(), cells.end(), *name);
      if (cells.size() == width_) known.insert(known.end(), cells.begin() + 1, cells.end());
      if (found == cells.end()) continue;
      if (found == cells.begin())
        fail(row->line, fmt::format("'{}' is the first column, which holds the argument", *name));
      if (std::count(cells.begin(), cells.end(), *name) > 1 ||
          (cells.size() != width_ && filled(cells) != width_)) {
        fail(row->line,
             fmt::format(
                 "the header does not tell which column is '{}'\n  hint: give the column's number",
                 *name));
      }
      index_ = found - cells.begin();
      return;
    }
    fail(0, fmt::format("no header names a column '{}'{}", *name, suggestion(*name, known)));
  }

  /// Whether a row above the first sound one was meant as numbers, and so must not be skipped.
  [[nodiscard]] bool damaged(const Row& row, const Cells& cells) const {
    if (cells.size() > index_) return resembles_number(cells[0]) || resembles_number(cells[index_]);
    // A title such as "2024 flood" has more letters than exponents and slips account for.
    constexpr int most_letters = 3;
    const auto letters =
        std::count_if(row.text.begin(), row.text.end(), [](unsigned char c) { return c >= 'A'; });
    return resembles_number(trimmed(row.text)) && letters <= most_letters;
  }

  void check_header(const Row& row, const Cells& cells) const {
    if (cells[0].empty() && filled(cells) > 2) {
      fail(row.line,
           "the first column has no name, so it may only number the rows\n"
           "  hint: remove it, or name it if it is the argument");
    }
    if (separator_ == ',' && cells.size() < filled_) {
      fail(row.line,
           fmt::format(
               "the header has {} cells, but the first row of numbers has {}\n"
               "  hint: with decimal commas, separate cells by semicolons; start a title with #",
               cells.size(), filled_));
    }
  }

  /// Anything may stand above the header, but no damaged row between it and the first sound row.
  void check_rows_above() const {
    const Row* first_damaged = nullptr;
    for (auto row = above_.rbegin(); row != above_.rend(); ++row) {
      if (row->comment) continue;
      const Cells cells = split_cells(row->text, separator_);
      if (damaged(*row, cells)) {
        first_damaged = &*row;
      } else if (cells.size() > index_ && !cells[index_].empty()) {
        if (first_damaged == nullptr) check_header(*row, cells);
        break;
      }
    }
    if (first_damaged == nullptr) return;
    fail(first_damaged->line, fmt::format("'{}' is neither a header nor a complete row of numbers\n"
                                          "  hint: correct it, or start it with # if it is a title",
                                          excerpt(first_damaged->text)));
  }

  [[nodiscard]] Cells cells_of(const Row& row) const {
    Cells cells = split_cells(row.text, separator_);
    if (separator_ == '\t' &&
        cells.size() != width_) {  // Columns may be lined up with more blanks.
      if (Cells words = split_cells(row.text, ' '); words.size() == width_) return words;
    }
    if (column_.index() == 0 && filled(cells) > 2) {
      fail(row.line,
           fmt::format(
               "the row has {} cells, not 2\n  hint: choose one with column = N in [tables]{}",
               filled(cells),
               separator_ == ',' ? "; with decimal commas, separate cells by semicolons" : ""));
    }
    const bool shifted = cells.size() > index_ && cells.size() < filled_;
    if (filled(cells) > width_ || shifted) {
      fail(row.line, fmt::format("the row has {} cells, but the first row of numbers has {}",
                                 cells.size(), width_));
    }
    return cells;
  }

  double number(const Row& row, const Cells& cells, std::size_t index) {
    if (index >= cells.size() || cells[index].empty()) {
      fail(row.line, fmt::format("the cell in column {} is empty or missing", index + 1));
    }
    const auto found = read_number(cells[index]);
    if (!found)
      fail(row.line, fmt::format("'{}' in column {} is not a finite number", excerpt(cells[index]),
                                 index + 1));
    if (found->mark == 0) return found->value;
    if (mark_ == 0) {
      mark_ = found->mark;
      first_marked_ = {cells[index], row.line};
    }
    if (found->mark != mark_) {
      fail(row.line,
           fmt::format("'{}' here and '{}' on line {} mix points and commas\n"
                       "  hint: use one decimal mark, and no thousands separators",
                       excerpt(cells[index]), excerpt(first_marked_.text), first_marked_.line));
    }
    mark_is_decimal_ = mark_is_decimal_ || !found->maybe_thousands;
    return found->value;
  }

  void add(const Row& row) {
    const Cells cells = cells_of(row);
    const double x = number(row, cells, 0);
    const double y = number(row, cells, index_);
    if (!points_.x.empty() && x <= points_.x.back()) {
      fail(row.line,
           x == points_.x.back()
               ? fmt::format("the first column repeats {} from line {}\n  hint: for a jump, use "
                             "two close values",
                             x, last_line_)
               : fmt::format("the first column must increase, but {} follows {} on line {}", x,
                             points_.x.back(), last_line_));
    }
    points_.x.push_back(x);
    points_.y.push_back(y);
    last_line_ = row.line;
  }

  /// Files with semicolons come from places where the comma is decimal and the point groups digits.
  void check_decimal_mark() const {
    if (mark_is_decimal_ || mark_ != (separator_ == ';' ? '.' : ',')) return;
    fail(first_marked_.line,
         fmt::format("'{0}' is ambiguous: its '{1}' may mark decimals or thousands\n"
                     "  hint: remove thousands separators, or write {0}0 if these are decimals",
                     first_marked_.text, mark_));
  }

  std::string_view unread_;
  const std::string& file_;
  const TableColumn& column_;
  int line_ = 0;

  std::vector<Row> above_;
  char separator_ = ',';
  std::size_t width_ = 0;   ///< Cells in the first row of numbers.
  std::size_t filled_ = 0;  ///< The same, without empty ones at its end.
  std::size_t index_ = 1;

  char mark_ = 0;
  Row first_marked_;
  bool mark_is_decimal_ = false;

  TablePoints points_;
  int last_line_ = 0;
};

}  // namespace

TablePoints parse_table(std::string_view bytes, const std::string& file,
                        const TableColumn& column) {
  const std::string text = decode_text(bytes, file);
  return TableReader(text, file, column).read();
}

}  // namespace brink
