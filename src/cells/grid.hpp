#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "brink/formula/parser.hpp"
#include "brink/formula/program.hpp"
#include "brink/internal/cells/domain.hpp"
#include "brink/internal/cells/tile.hpp"
#include "cells/mosaic.hpp"

namespace brink {

/// The faces of the cells, as fractions y of the domain's length.
class Grid {
 public:
  /// `range` is this rank's cells. Neighbouring widths may differ by a factor of up to
  /// `most_ratio`. Throws InputError, on the rank that finds the fault.
  Grid(const Domain& domain, ranks::Range range, const Scope& scope, bool periodic,
       double most_ratio);
  /// The leaves of an adaptive grid. No kernel runs on these, and they have no ghosts.
  Grid(std::shared_ptr<const Mosaic> mosaic, ranks::Range range, bool periodic);

  [[nodiscard]] std::int64_t cells() const { return cells_; }
  [[nodiscard]] ranks::Range range() const { return range_; }
  [[nodiscard]] double spacing() const { return spacing_; }
  [[nodiscard]] bool stretched() const { return map_ || mosaic_; }
  /// How many times a cell of the case has been halved to make this one.
  [[nodiscard]] int level(std::int64_t cell) const {
    return mosaic_ ? mosaic_->run_of(cell).level : 0;
  }

  /// Of any face in the domain.
  [[nodiscard]] double y(std::int64_t face) const;
  /// Of any cell, or of a ghost cell beyond an end.
  [[nodiscard]] double width(std::int64_t cell) const;
  /// The cell that holds y.
  [[nodiscard]] std::int64_t cell_at(double y) const;
  /// From this rank's first face, with slack on both sides. Null if the grid is uniform.
  [[nodiscard]] const double* faces() const { return stretched() ? &faces_[row_slack] : nullptr; }

 private:
  [[nodiscard]] double mapped(double fraction) const;
  [[nodiscard]] double ghost_width(std::int64_t cell) const;
  void check(const Location& where, double most_ratio) const;

  std::int64_t cells_;
  ranks::Range range_;
  double spacing_;
  bool periodic_;
  std::optional<Program> map_;
  std::shared_ptr<const Mosaic> mosaic_;
  std::vector<double> faces_;
};

}  // namespace brink
