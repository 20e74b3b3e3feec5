#pragma once

#include "brink/base/small.hpp"
#include "brink/dae/dae.hpp"

namespace brink {

/// Solves the leading n x n block of a x = rhs. `column_scale` is a positive typical size for each
/// unknown, which guides the pivots. What counts as singular depends neither on it nor on units.
/// `a` may be overwritten.
[[nodiscard]] Outcome solve_linear(int n, Matrix& a, Vector& rhs_then_solution,
                                   const Vector& column_scale);

}  // namespace brink
