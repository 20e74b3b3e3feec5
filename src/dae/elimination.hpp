#pragma once

#include "brink/dae/dae.hpp"

namespace brink::dense {

/// Gaussian elimination of m <= n rows. In a square matrix neither its pivots nor its verdict
/// depend on the units of a row or a column; in a wide one, the columns' units pick which are left.
/// It costs several times as much as partial pivoting.
///
/// Each pivot is taken from the transversal (an entry of each row, no two in a column) with the
/// largest product, since a change of units multiplies all those products alike. An entry counts as
/// 0 if it is within the round-off of the terms that cancelled to give it.
struct Elimination {
  /// The entries must be finite. Applies the row operations to `rhs` too.
  Elimination(int n, int m, const Matrix& rows, Vector& rhs);

  bool full_rank = false;
  Matrix upper;  ///< U, on and above the diagonal.
  Chart column;  ///< The column of the given rows that each column of U stands for.
};

}  // namespace brink::dense
