#pragma once

#include <vector>

#include "brink/parallel/communicator.hpp"

namespace brink {

/// Runs of cells in ascending order, of which no two touch.
using Stretches = std::vector<ranks::Range>;

/// An adaptive grid: which of the cells of each level are halved. Level 0 is the case's own cells,
/// and level l has 2^l in place of each. The cells that are not halved are its leaves. They are
/// what users see, and are numbered from the left.
class Mosaic {
 public:
  /// Leaves of one level, in a row.
  struct Run {
    int level = 0;
    std::int64_t first = 0;  ///< Among all the cells that its level could have.
    std::int64_t count = 0;
    std::int64_t leaf = 0;  ///< The number of the first.

    [[nodiscard]] std::int64_t end() const { return first + count; }
  };

  /// The cells of `halved[l]` must be halves of those of `halved[l - 1]`.
  explicit Mosaic(std::int64_t base, std::vector<Stretches> halved = {});

  [[nodiscard]] std::int64_t base() const { return base_; }
  [[nodiscard]] int finest() const { return static_cast<int>(halved_.size()); }
  [[nodiscard]] const std::vector<Stretches>& halved() const { return halved_; }
  [[nodiscard]] const std::vector<Run>& runs() const { return runs_; }
  [[nodiscard]] std::int64_t leaves() const { return runs_.back().leaf + runs_.back().count; }
  /// The width in y of a level's cells.
  [[nodiscard]] double spacing(int level) const { return 1 / static_cast<double>(base_ << level); }

  [[nodiscard]] const Run& run_of(std::int64_t leaf) const;
  /// The runs that fill some cells of level 0, cut to fit them.
  [[nodiscard]] std::vector<Run> runs_in(ranks::Range cells) const;
  [[nodiscard]] ranks::Range leaves_in(ranks::Range cells) const;

  [[nodiscard]] bool same_as(const Mosaic& other) const;

 private:
  void add_runs(int level, std::int64_t from, std::int64_t to, std::vector<std::size_t>& next);
  /// The first run that ends beyond the left face of a cell of level 0.
  [[nodiscard]] std::vector<Run>::const_iterator run_from(std::int64_t cell) const;

  std::int64_t base_;
  std::vector<Stretches> halved_;
  std::vector<Run> runs_;
};

/// From `first` to before `end`, or empty.
inline ranks::Range between(std::int64_t first, std::int64_t end) {
  return {first, end > first ? end - first : 0};
}

inline ranks::Range overlap(ranks::Range a, ranks::Range b) {
  return between(a.first > b.first ? a.first : b.first, a.end() < b.end() ? a.end() : b.end());
}

/// The same cells, halved `times` times. They may lie before cell 0.
inline ranks::Range halves(ranks::Range cells, int times = 1) {
  const std::int64_t factor = std::int64_t{1} << times;
  return {cells.first * factor, cells.count * factor};
}

}  // namespace brink
