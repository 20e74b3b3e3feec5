#pragma once

#include <cstdlib>
#include <memory>

#include "brink/internal/cells/tile.hpp"

namespace brink {

/// Rows of equal length, each starting on a cache line and with row_slack entries on both sides.
class RowStore {
 public:
  RowStore(int rows, std::int64_t length);

  [[nodiscard]] double* row(int index) const { return values_.get() + index * stride_ + row_slack; }
  /// `count` rows from `first`.
  [[nodiscard]] Rows rows(int first, int count) const;

 private:
  struct Free {
    void operator()(double* values) const { std::free(values); }
  };
  std::int64_t stride_;
  std::unique_ptr<double, Free> values_;
};

inline Rows shifted(Rows rows, int size, std::int64_t by) {
  for (int m = 0; m < size; ++m) rows[m] += by;
  return rows;
}

}  // namespace brink
