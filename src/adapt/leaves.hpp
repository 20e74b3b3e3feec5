#pragma once

#include <memory>

#include "cells/grid.hpp"
#include "cells/row_store.hpp"

namespace brink {

/// Rows that keep their memory until they must grow. Their values do not outlast that.
class GrowingRows {
 public:
  explicit GrowingRows(int rows) : rows_(rows) {}

  void make_room(std::int64_t length) {
    if (store_ && length <= length_) return;
    length_ = length + length / 4;
    store_.reset();
    store_ = std::make_unique<RowStore>(rows_, length_);
  }
  [[nodiscard]] Rows rows(int first, int count) const { return store_->rows(first, count); }

 private:
  int rows_;
  std::int64_t length_ = 0;
  std::unique_ptr<RowStore> store_;
};

/// A mosaic, and each rank's part of it. Rank r has the cells of level 0 from bounds[r] to before
/// bounds[r + 1], and all their halves.
struct Layout {
  std::shared_ptr<const Mosaic> mosaic;
  std::vector<std::int64_t> bounds;

  [[nodiscard]] ranks::Range cells_of(int rank) const {
    return between(bounds[rank], bounds[rank + 1]);
  }
};

/// Gives the ranks equal work, and each at least `least` cells of level 0. All levels up to
/// `shared` take one step together, and each finer one takes twice as many as the last.
Layout balanced(std::shared_ptr<const Mosaic> mosaic, int ranks, int shared, std::int64_t least);

/// The accepted state of an adaptive reach: this rank's leaves, in one row a variable.
class Leaves {
 public:
  /// What a rank has been sent. A run's `leaf` is its place in `rows`.
  struct Window {
    std::vector<Mosaic::Run> runs;
    Rows rows;
  };

  Leaves(Communicator ranks, int variables, bool periodic, Layout layout);

  /// Makes room for another layout's values.
  void reshape(Layout layout);
  [[nodiscard]] const Layout& layout() const { return layout_; }
  [[nodiscard]] const Grid& grid() const { return grid_; }
  [[nodiscard]] const Rows& rows() const { return rows_; }

  /// A rank's cells of level 0 and `margin` more on each side, which on a ring may pass its seam.
  [[nodiscard]] ranks::Range window_of(const Layout& layout, int rank, int margin) const;
  /// The parts of a window that lie within the domain, each with how far it has been moved there.
  [[nodiscard]] std::vector<std::pair<ranks::Range, std::int64_t>> parts_of(
      ranks::Range window) const;
  /// Collective. Brings each rank the leaves of the window that it has in `next`.
  [[nodiscard]] Window fetch(const Layout& next, int margin);

 private:
  Communicator ranks_;
  int variables_;
  bool periodic_;
  Layout layout_;
  Grid grid_;
  GrowingRows store_;
  GrowingRows fetched_;
  Rows rows_{};
};

}  // namespace brink
