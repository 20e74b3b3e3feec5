#pragma once

#include <optional>
#include <vector>

#include "brink/formula/parser.hpp"
#include "brink/formula/program.hpp"
#include "brink/internal/cells/domain.hpp"
#include "brink/internal/cells/tile.hpp"
#include "brink/parallel/communicator.hpp"

namespace brink {

/// The faces of the cells, as fractions y of the domain's length.
class Grid {
 public:
  /// `range` is this rank's cells. Neighbouring widths may differ by a factor of up to
  /// `most_ratio`. Throws InputError, on the rank that finds the fault.
  Grid(const Domain& domain, ranks::Range range, const Scope& scope, bool periodic,
       double most_ratio);

  [[nodiscard]] std::int64_t cells() const { return cells_; }
  [[nodiscard]] ranks::Range range() const { return range_; }
  [[nodiscard]] double spacing() const { return spacing_; }
  [[nodiscard]] bool stretched() const { return map_.has_value(); }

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
  std::vector<double> faces_;
};

}  // namespace brink
