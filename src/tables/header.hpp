#pragma once

#include <cstddef>
#include <string>

#include "tables/row_shape.hpp"
#include "tables/table_file.hpp"

namespace brink {

/// The rows above the data that name its columns: a header, and perhaps units or formats.
class Header {
 public:
  Header(const Sheet& sheet, const RowShape& shape, std::size_t first_data);

  /// The index of a column that the case gives by number or by name.
  [[nodiscard]] std::size_t find(const TableColumn& column) const;
  /// Empty if the column has none.
  [[nodiscard]] std::string_view name(std::size_t index) const { return cell_at(names_, index); }
  /// Whether the row stands below the names, where no title does.
  [[nodiscard]] bool is_above(const SheetRow& row) const { return line_ != 0 && line_ < row.line; }
  /// "column 2 (stage)".
  [[nodiscard]] std::string label(std::size_t index) const;
  /// Whether the column has neither a name nor any content.
  [[nodiscard]] bool is_void(std::size_t index) const;

  /// Refuses a fixed-width table in which a name up to that column has only blanks beneath it.
  void require_no_blank_column(std::size_t index) const;

 private:
  /// The row's cells, if each is known to stand over its column; else none.
  [[nodiscard]] Cells names_in(const SheetRow& row) const;
  [[nodiscard]] bool matches(const Cells& names) const;
  [[nodiscard]] std::size_t find_name(const std::string& name) const;

  const Sheet& sheet_;
  const RowShape& shape_;
  std::size_t first_data_;
  std::size_t narrowest_;  ///< Of the rows of data, in cells.
  std::size_t widest_ = 0;
  Cells names_;
  int line_ = 0;
};

}  // namespace brink
