#pragma once

#include <optional>
#include <vector>

#include "tables/columns.hpp"

namespace brink {

/// A row of data, read.
struct Record {
  double x = 0;
  std::optional<double> y{};  ///< None where it is missing.
  int line = 0;
};

/// A table's file, with its layout worked out.
struct TableLayout {
  TableLayout(std::string_view text, const std::string& file, const TableOptions& given);
  TableLayout(const TableLayout&) = delete;
  TableLayout& operator=(const TableLayout&) = delete;

  const TableOptions& options;
  Sheet sheet;
  std::size_t first_data;
  RowShape shape;
  Header header;
  Columns columns;
};

/// Every row of data, in the file's order. Sets the origin of `points`, and adds to its notices.
std::vector<Record> read_records(const TableLayout& layout, TablePoints& points);

/// Notices of numbers that are sound, but probably no data: codes for a gap, packed dates, a count
/// of the rows. Each says how to read them otherwise, and how to confirm them.
std::vector<std::string> find_doubts(const TableLayout& layout, const std::vector<Record>& records);

}  // namespace brink
