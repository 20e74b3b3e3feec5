#pragma once

#include "adapt/wishes.hpp"
#include "solver/assembly.hpp"

namespace brink {

class InitialState;

/// Chooses the grids of all reaches together. All but the accessors is collective.
///
/// The aim is the accuracy of the uniform grid of the finest cells, at the least work. So the
/// grids' error may exceed that one's by a fixed share of the most that it has lately had.
class AdaptiveGrids {
 public:
  /// Gives every reach its levels, and fills them from the initial formulas.
  AdaptiveGrids(Assembly& parts, const std::function<const InitialState&(std::size_t)>& initial);

  /// The finest level that any reach has.
  [[nodiscard]] int finest() const { return shape_.finest; }
  /// The level of the cells at every node, which the nodes step with.
  [[nodiscard]] int of_nodes() const { return shape_.nodes; }
  /// A level takes 2^(halvings(level) - halvings(0)) steps in a cycle.
  [[nodiscard]] int halvings(int level) const { return std::max(level, shape_.shared); }
  [[nodiscard]] std::int64_t cells() const { return cells_; }

  /// Makes the patches that the wishes ask for, from the accepted leaves.
  void build();
  /// Looks at the patches after a cycle. If they were too coarse for what happened in it, adds to
  /// the wishes and returns false: the cycle must be taken again. Otherwise they become the leaves.
  /// The fastest wave has crossed `travel` of the case's own cells.
  bool review(double travel);

  [[nodiscard]] std::vector<double> save() const;
  /// Makes room for the leaves of saved grids. Throws InputError.
  void reshape(std::span<const double> saved);
  /// Once those have been filled.
  void restore();

 private:
  struct Shape {
    int finest = 0;
    int shared = 0;
    int nodes = 0;
  };
  /// An error, and the sizes of each family's variables against which it was measured.
  struct Record {
    double error = 0;
    std::vector<double> sizes;
  };
  struct Survey {
    Census census;
    std::vector<std::vector<Roughness>> found;  ///< In each of this rank's reaches.
    Record worst;
    double allowed = 0;  ///< The error of an adequate grid.
  };
  using Mosaics = std::vector<std::shared_ptr<const Mosaic>>;

  [[nodiscard]] std::size_t family_of(const HeldReach& held) const;
  [[nodiscard]] Survey survey(int levels, double travel = 0);
  void wish(const Survey& found, bool afresh);
  [[nodiscard]] Mosaics plan(Shape& shape) const;
  [[nodiscard]] bool differs(const Mosaics& mosaics) const;
  void lay_out(const Mosaics& mosaics);
  void accept();
  void number_cells();

  Assembly& parts_;
  int levels_;
  int depth_;  ///< The most levels that take more than one step in a cycle.
  Shape shape_;
  Shape accepted_;
  Record worst_;
  std::vector<Wishes> wishes_;
  std::int64_t cells_ = 0;
};

}  // namespace brink
