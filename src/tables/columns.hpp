#pragma once

#include <cstddef>
#include <vector>

#include "tables/header.hpp"

namespace brink {

/// The columns that are read, by index.
struct Columns {
  std::vector<std::size_t> argument{};  ///< A number's; or a date's, its time's and its zone's.
  bool moments = false;                 ///< The argument is a date or a time.
  std::size_t values = 0;
  /// Where the case chooses no column: those that may not hold a number, as it might be the value.
  std::vector<std::size_t> ignored{};
};

Columns choose_columns(const Sheet& sheet, const RowShape& shape, const Header& header,
                       std::size_t first_data, const TableOptions& options);

/// The cells of the argument as one text.
std::string argument_text(const Cells& cells, const Columns& columns);

/// Refuses a row in which a second column could hold the values.
[[noreturn]] void refuse_open_choice(const Sheet& sheet, const Header& header, int line,
                                     std::size_t one, std::size_t other);

}  // namespace brink
