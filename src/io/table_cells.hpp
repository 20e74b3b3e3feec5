#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace brink {

/// The cells of a row, without quotes, blanks or a closing comment. The separator ' ' stands for
/// any run of blanks.
std::vector<std::string_view> split_cells(std::string_view row, char separator);

struct CellNumber {
  double value = 0;
  char mark = 0;                 ///< '.', ',' or none.
  bool maybe_thousands = false;  ///< The mark could also group digits, as in 1,234.
};

/// A finite number, with a decimal point or comma, and E or Fortran's D before an exponent.
std::optional<CellNumber> read_number(std::string_view cell);

/// Whether the cell seems meant as a number, even if it is not a sound one.
bool resembles_number(std::string_view cell);

}  // namespace brink
