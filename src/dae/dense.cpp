#include "dae/dense.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "brink/dae/linear.hpp"
#include "dae/elimination.hpp"

namespace brink {
namespace dense {
namespace {

/// Among entries of size 1, round-off cannot make a product of pivots this large out of 0. A
/// smaller one may come of a singular matrix or of a poor scale, and Elimination tells which.
constexpr double sure_determinant = 1e-9;
/// A product below this has lost digits.
constexpr double underflow = std::numeric_limits<double>::min();

template <int Size, int Limit = Size>
using Block = Eigen::Matrix<double, Size, Size, Eigen::RowMajor, Limit, Limit>;
using AnyBlock = Block<Eigen::Dynamic, max_unknowns>;

/// Stores a scaled row as row i of `a`, and divides `rhs` by the same factor. A row with no
/// entry above `least` counts as 0.
template <class Rows>
inline Outcome load_row(const Vector& row, const Vector& scale, int i, Rows& a, double& rhs,
                        double least = 0) {
  double largest = 0;
  double sum = rhs;
  for (int j = 0; j < a.cols(); ++j) {
    a(i, j) = row[j] * scale[j];
    largest = std::max(largest, std::abs(a(i, j)));
    sum += a(i, j);
  }
  if (!std::isfinite(sum)) return Outcome::not_finite;
  if (largest <= least) return Outcome::singular;
  a.row(i) /= largest;
  rhs /= largest;
  return Outcome::solved;
}

/// Partial pivoting in the scaled unknowns. Where that is in doubt, it returns false and keeps x.
template <int Size, int Limit = Size>
bool solve_sized(int n, int m, const Matrix& upper, const Matrix& lower, const Vector& scale,
                 Vector& x) {
  using Column = Eigen::Matrix<double, Size, 1, Eigen::ColMajor, Limit, 1>;
  Block<Size, Limit> a;
  Column rhs;
  a.resize(n, n);
  rhs.resize(n);
  for (int i = 0; i < a.rows(); ++i) {
    rhs(i) = x[i];
    const Vector& row = i < m ? upper[i] : lower[i - m];
    if (load_row(row, scale, i, a, rhs(i), underflow) != Outcome::solved) return false;
  }
  const Eigen::PartialPivLU<Block<Size, Limit>> lu(a);
  if (!(std::abs(lu.matrixLU().diagonal().prod()) > sure_determinant)) return false;
  Column solution = lu.solve(rhs);
  for (int j = 0; j < a.rows(); ++j) solution(j) *= scale[j];
  if (!std::isfinite(solution.sum())) return false;
  for (int j = 0; j < a.rows(); ++j) x[j] = solution(j);
  return true;
}

bool solve_scaled(int n, int m, const Matrix& upper, const Matrix& lower, const Vector& scale,
                  Vector& x) {
  switch (n) {
    case 0:
      return true;
    case 2:
      return solve_sized<2>(n, m, upper, lower, scale, x);
    case 3:
      return solve_sized<3>(n, m, upper, lower, scale, x);
    case 4:
      return solve_sized<4>(n, m, upper, lower, scale, x);
    case 5:
      return solve_sized<5>(n, m, upper, lower, scale, x);
    default:
      return solve_sized<Eigen::Dynamic, max_unknowns>(n, m, upper, lower, scale, x);
  }
}

Outcome solve_unscaled(int n, int m, const Matrix& upper, const Matrix& lower, Vector& x) {
  Vector ones;
  ones.fill(1);
  Vector rhs;
  Matrix rows{};
  AnyBlock a(n, n);
  for (int i = 0; i < n; ++i) {
    // Rows of size 1 keep the multipliers from overflowing.
    rhs[i] = x[i];
    const Outcome loaded = load_row(i < m ? upper[i] : lower[i - m], ones, i, a, rhs[i]);
    if (loaded != Outcome::solved) return loaded;
    for (int j = 0; j < n; ++j) rows[i][j] = a(i, j);
  }
  const Elimination lu(n, n, rows, rhs);
  if (!lu.full_rank) return Outcome::singular;
  double sum = 0;
  for (int i = n - 1; i >= 0; --i) {
    for (int j = i + 1; j < n; ++j) rhs[i] -= lu.upper[i][j] * rhs[j];
    rhs[i] /= lu.upper[i][i];
    x[lu.column[i]] = rhs[i];
    sum += rhs[i];
  }
  return std::isfinite(sum) ? Outcome::solved : Outcome::not_finite;
}

/// Brings m scaled rows to the triangle `u`, whose columns are those in `column`.
Outcome pivot(int n, int m, const Matrix& jacobian, const Vector& scale, Matrix& u, Chart& column) {
  AnyBlock a(m, n);
  Vector unused{};
  for (int i = 0; i < m; ++i) {
    const Outcome loaded = load_row(jacobian[i], scale, i, a, unused[i]);
    if (loaded != Outcome::solved) return loaded;
  }
  const Eigen::FullPivLU<AnyBlock> lu(a);
  const bool sure = std::abs(lu.matrixLU().diagonal().prod()) > sure_determinant;
  for (int j = 0; j < n; ++j) {
    column[j] = lu.permutationQ().indices()(j);
    for (int i = 0; i < m; ++i) u[i][j] = sure ? lu.matrixLU()(i, j) : a(i, j);
  }
  if (sure) return Outcome::solved;
  const Elimination careful(n, m, u, unused);
  for (int i = 0; i < m; ++i) std::copy_n(careful.upper[i].begin(), n, u[i].begin());
  column = careful.column;
  return careful.full_rank ? Outcome::solved : Outcome::singular;
}

}  // namespace

Outcome solve(int n, int m, const Matrix& upper, const Matrix& lower, const Vector& scale,
              Vector& rhs_then_solution) {
  if (solve_scaled(n, m, upper, lower, scale, rhs_then_solution)) return Outcome::solved;
  return solve_unscaled(n, m, upper, lower, rhs_then_solution);
}

Outcome tangents(int n, int m, const Matrix& jacobian, const Vector& scale, Matrix& rows) {
  Matrix u;
  Chart column;
  const Outcome outcome = pivot(n, m, jacobian, scale, u, column);
  if (outcome != Outcome::solved) return outcome;
  // Each free column gives one vector of the kernel of U, by back substitution.
  for (int k = m; k < n; ++k) {
    Vector tangent{};
    tangent[k] = 1;
    for (int i = m - 1; i >= 0; --i) {
      for (int j = i + 1; j < n; ++j) tangent[i] -= u[i][j] * tangent[j];
      tangent[i] /= u[i][i];
    }
    for (int j = 0; j < n; ++j) rows[k - m][column[j]] = tangent[j] / scale[column[j]];
  }
  return Outcome::solved;
}

}  // namespace dense

/// The coordinates are the n - m columns that are left after full pivoting.
Outcome Dae::chart(const Vector& v, Chart& coordinates) {
  const int n = unknowns();
  const int m = constraints();
  if (m == 0) {
    std::iota(coordinates.begin(), coordinates.end(), 0);
    return Outcome::solved;
  }
  Vector scale;
  Vector residual;
  Matrix jacobian;
  scales(v, scale);
  algebraic(v, residual, jacobian);
  Matrix u;
  Chart column;
  const Outcome outcome = dense::pivot(n, m, jacobian, scale, u, column);
  if (outcome == Outcome::solved) std::copy_n(column.begin() + m, n - m, coordinates.begin());
  return outcome;
}

Outcome solve_linear(int n, Matrix& a, Vector& rhs_then_solution, const Vector& column_scale) {
  return dense::solve(n, n, a, a, column_scale, rhs_then_solution);
}

}  // namespace brink
