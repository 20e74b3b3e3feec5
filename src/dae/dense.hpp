#pragma once

#include "brink/dae/dae.hpp"

/// Small dense algebra. Columns are scaled by `scale` and rows to a largest entry of 1.
/// What counts as singular does not depend on `scale`.
namespace brink::dense {

/// Solves the n x n system made of m rows of `upper` above n - m rows of `lower`.
Outcome solve(int n, int m, const Matrix& upper, const Matrix& lower, const Vector& scale,
              Vector& rhs_then_solution);

/// Fills n - m rows T, such that T dv = 0 makes dv normal to g = 0 in the scaled unknowns.
Outcome tangents(int n, int m, const Matrix& jacobian, const Vector& scale, Matrix& rows);

}  // namespace brink::dense
