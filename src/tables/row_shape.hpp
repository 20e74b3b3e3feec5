#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "tables/ruler.hpp"
#include "tables/sheet.hpp"

namespace brink {

/// What a table's rows of data have in common. A cell is known only by its place, so a row that has
/// lost or gained one must not be read. Rows may differ only in the text after their data.
class RowShape {
 public:
  struct Fit {
    Cells cells{};
    std::string doubt{};  ///< Why the cells may not be in their columns; else empty.
  };

  /// The data start at row `first`. `placeholders` are words that stand for a missing number.
  RowShape(const Sheet& sheet, std::size_t first, std::vector<std::string> placeholders);

  [[nodiscard]] Fit fit(const SheetRow& row) const;
  /// A row's cells, without those that only pad it.
  [[nodiscard]] Cells split(const SheetRow& row) const;

  /// Whether any run of blanks is one separator, so that an empty cell leaves no trace.
  [[nodiscard]] bool by_blanks() const { return sheet_.separator == ' ' || padded_; }
  [[nodiscard]] std::size_t width() const { return width_; }  ///< The usual count of cells.
  [[nodiscard]] std::size_t data_columns() const { return kinds_.size(); }
  /// The first rows of data that fit.
  [[nodiscard]] const std::vector<Cells>& sample() const { return sample_; }

 private:
  void measure_padding(const std::vector<SheetRow>& rows);
  [[nodiscard]] bool needless_padding(const SheetRow& row) const;
  [[nodiscard]] bool usual_words(const Cells& words) const;
  [[nodiscard]] bool usual_cells(const Cells& cells) const;

  const Sheet& sheet_;
  std::vector<std::string> placeholders_;
  bool padded_ = false;     ///< Runs of tabs line the columns up.
  std::size_t indent_ = 0;  ///< Tabs before every row.
  std::size_t width_ = 0;
  std::string kinds_;  ///< Of the usual row's cells up to its last datum: 'd' a datum, else 't'.
  /// For each padded column, its shortest cell that a single tab follows.
  std::vector<std::size_t> shortest_unpadded_;
  std::optional<Ruler> ruler_;
  std::vector<Cells> sample_;
};

}  // namespace brink
