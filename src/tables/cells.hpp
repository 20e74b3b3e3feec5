#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "base/text_file.hpp"

namespace brink {

using Cells = std::vector<std::string_view>;

/// The cells of a row, without quotes, blanks or a closing comment. The separator ' ' stands for
/// any run of blanks, but for those within "1 Mar 2024" and "3:15 PM".
Cells split_cells(std::string_view row, char separator);

/// The cell at `index`, which is empty beyond the row's end.
inline std::string_view cell_at(const Cells& cells, std::size_t index) {
  return index < cells.size() ? cells[index] : std::string_view();
}

/// The count of cells, without empty ones at the end.
std::size_t filled(const Cells& cells);

struct CellNumber {
  double value = 0;
  char mark = 0;                 ///< '.', ',' or none.
  bool maybe_thousands = false;  ///< The mark could also group digits, as in 1,234.
};

/// A finite number, with a decimal point or comma, and E or Fortran's D before an exponent.
std::optional<CellNumber> read_number(std::string_view cell);

/// A date or a time that cannot be taken for a number.
bool is_moment(std::string_view cell);

/// A number, a date or a time.
bool is_datum(std::string_view cell);

/// The count of cells up to the last datum. What follows is remarks.
std::size_t data_width(const Cells& cells);

/// Whether the row has a number, and another datum.
bool holds_data(const Cells& cells);

/// What programs write where they have no number: NaN, NA, a dash, or a spreadsheet's #DIV/0!.
bool is_placeholder(std::string_view cell);

/// Whether the cell seems meant as a number, even if it is not a sound one.
bool resembles_number(std::string_view cell);

}  // namespace brink
