#pragma once

#include <span>
#include <vector>

#include "brink/parallel/communicator.hpp"

namespace brink {

/// Leaves whose second differences, as shares of the variables' sizes, add up to about 2^exponent.
/// That stands for their error, which a halving is taken to cut by 4.
struct Roughness {
  static constexpr int smooth = -42;  ///< Rounding alone may come near this.
  static constexpr int roughest = 8;
  /// Stands for a place that needs the finest cells whatever its error.
  static constexpr int unresolved = 1000;

  int level = 0;
  ranks::Range cells;
  int exponent = smooth;
};

/// The roughness of a whole case, from which follows the level that each leaf should have. It holds
/// whole numbers, so the ranks cannot change it. Errors are integrals, in finest cells.
class Census {
 public:
  explicit Census(int finest);

  void add(std::span<const Roughness> found);
  /// Collective. Takes in all the ranks'.
  void unite(const Communicator& ranks) { ranks.sum(counts_); }

  [[nodiscard]] double present_error() const;
  /// With every cell at the finest level.
  [[nodiscard]] double finest_error() const;

  /// Chooses the cheapest grid whose error exceeds finest_error() by at most this.
  void allow(double excess);
  /// In that grid.
  [[nodiscard]] int level_for(const Roughness& one) const;

 private:
  [[nodiscard]] int level_at(int bend, int threshold) const;
  [[nodiscard]] double excess_at(int threshold) const;

  int finest_;
  int bins_;
  /// The widths of the leaves with each exponent as at level 0; and then with each as they are.
  std::vector<std::int64_t> counts_;
  int threshold_ = 0;
};

}  // namespace brink
