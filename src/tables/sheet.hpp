#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "tables/cells.hpp"

namespace brink {

inline constexpr std::size_t most_rows_above_data = 1'000;

struct SheetRow {
  std::string_view text{};  ///< A comment's is without its mark.
  int line = 0;
  bool comment = false;
};

/// A text as rows, without the blank ones, and the separator of its cells. The text must outlive
/// it.
struct Sheet {
  Sheet(std::string_view text, std::string name);

  [[nodiscard]] Cells split(const SheetRow& row) const { return split_cells(row.text, separator); }
  /// The rows from `first` on that are enough to tell the layout.
  [[nodiscard]] std::span<const SheetRow> sample(std::size_t first = 0) const;
  [[noreturn]] void fail(int line, const std::string& cause) const;

  std::string file;
  std::vector<SheetRow> rows{};
  char separator = ',';
};

}  // namespace brink
