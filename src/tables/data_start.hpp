#pragma once

#include <cstddef>

#include "tables/sheet.hpp"
#include "tables/table_file.hpp"

namespace brink {

/// The index of the first sound row of data: it has an argument, and a number.
std::size_t find_data_start(const Sheet& sheet, const TableOptions& options);

/// The column of a row's argument where the case gives none: the first that is not empty or, if
/// that holds text, the first with a date.
std::optional<std::size_t> usual_argument(const Cells& cells);

/// Whether a row above the first sound one was meant as data, and so must not be skipped.
bool is_damaged(const SheetRow& row, const Cells& cells, std::size_t argument, std::size_t values);

}  // namespace brink
