#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

#include "tables/cells.hpp"

namespace brink {

/// Where the columns of a fixed-width table stand. Only their places show which cell is blank.
class Ruler {
 public:
  /// From complete rows, if blanks pad them so that their first `count` columns line up.
  static std::optional<Ruler> measure(const std::vector<std::string_view>& rows, std::size_t count);

  /// The row's words, each in the column whose edge it shares. None if one is out of line.
  [[nodiscard]] std::optional<Cells> place(std::string_view row, const Cells& words) const;

 private:
  struct Edges {
    std::optional<std::size_t> left{};
    std::optional<std::size_t> right{};
  };
  std::vector<Edges> columns_;
  std::size_t end_ = 0;  ///< Remarks start beyond it.
};

}  // namespace brink
