#include "dae/dense.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <limits>

#include "brink/dae/linear.hpp"

namespace brink {
namespace dense {
namespace {

/// Among entries of size 1, a pivot this small may be nothing but the round-off of elimination.
constexpr double smallest_pivot = 16 * std::numeric_limits<double>::epsilon();

template <int Size, int Limit = Size>
using Block = Eigen::Matrix<double, Size, Size, Eigen::RowMajor, Limit, Limit>;
using AnyBlock = Block<Eigen::Dynamic, max_unknowns>;

/// Stores a scaled row as row i of `a`, and divides `rhs` by the same factor.
template <class Rows>
inline Outcome load_row(const Vector& row, const Vector& scale, int i, Rows& a, double& rhs) {
  double largest = 0;
  double sum = rhs;
  for (int j = 0; j < a.cols(); ++j) {
    a(i, j) = row[j] * scale[j];
    largest = std::max(largest, std::abs(a(i, j)));
    sum += a(i, j);
  }
  if (!std::isfinite(sum)) return Outcome::not_finite;
  if (largest == 0) return Outcome::singular;
  a.row(i) /= largest;
  rhs /= largest;
  return Outcome::solved;
}

template <int Size, int Limit = Size>
Outcome solve_sized(int n, int m, const Matrix& upper, const Matrix& lower, const Vector& scale,
                    Vector& x) {
  using Column = Eigen::Matrix<double, Size, 1, Eigen::ColMajor, Limit, 1>;
  Block<Size, Limit> a;
  Column rhs;
  a.resize(n, n);
  rhs.resize(n);
  for (int i = 0; i < a.rows(); ++i) {
    rhs(i) = x[i];
    const Outcome loaded = load_row(i < m ? upper[i] : lower[i - m], scale, i, a, rhs(i));
    if (loaded != Outcome::solved) return loaded;
  }
  const Eigen::PartialPivLU<Block<Size, Limit>> lu(a);
  if (!(lu.matrixLU().diagonal().array().abs() > smallest_pivot).all()) return Outcome::singular;
  const Column solution = lu.solve(rhs);
  double sum = 0;
  for (int j = 0; j < a.rows(); ++j) {
    x[j] = solution(j) * scale[j];
    sum += x[j];
  }
  return std::isfinite(sum) ? Outcome::solved : Outcome::not_finite;
}

Outcome pivot(int n, int m, const Matrix& jacobian, const Vector& scale,
              Eigen::FullPivLU<AnyBlock>& lu) {
  AnyBlock a(m, n);
  for (int i = 0; i < m; ++i) {
    double unused = 0;
    const Outcome loaded = load_row(jacobian[i], scale, i, a, unused);
    if (loaded != Outcome::solved) return loaded;
  }
  lu.setThreshold(smallest_pivot).compute(a);
  return lu.rank() == m ? Outcome::solved : Outcome::singular;
}

}  // namespace

Outcome solve(int n, int m, const Matrix& upper, const Matrix& lower, const Vector& scale,
              Vector& rhs_then_solution) {
  Vector& x = rhs_then_solution;
  switch (n) {
    case 0:
      return Outcome::solved;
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

Outcome tangents(int n, int m, const Matrix& jacobian, const Vector& scale, Matrix& rows) {
  Eigen::FullPivLU<AnyBlock> lu;
  const Outcome outcome = pivot(n, m, jacobian, scale, lu);
  if (outcome != Outcome::solved) return outcome;
  // Each free column gives one vector of the kernel of U, by back substitution.
  const auto& u = lu.matrixLU();
  const auto& column = lu.permutationQ().indices();
  for (int k = m; k < n; ++k) {
    Vector tangent{};
    tangent[k] = 1;
    for (int i = m - 1; i >= 0; --i) {
      for (int j = i + 1; j < n; ++j) tangent[i] -= u(i, j) * tangent[j];
      tangent[i] /= u(i, i);
    }
    for (int j = 0; j < n; ++j) rows[k - m][column(j)] = tangent[j] / scale[column(j)];
  }
  return Outcome::solved;
}

Outcome free_columns(int n, int m, const Matrix& jacobian, const Vector& scale, Chart& columns) {
  Eigen::FullPivLU<AnyBlock> lu;
  const Outcome outcome = pivot(n, m, jacobian, scale, lu);
  if (outcome != Outcome::solved) return outcome;
  for (int k = m; k < n; ++k) columns[k - m] = lu.permutationQ().indices()(k);
  return Outcome::solved;
}

}  // namespace dense

Outcome solve_linear(int n, Matrix& a, Vector& rhs_then_solution, const Vector& column_scale) {
  return dense::solve(n, n, a, a, column_scale, rhs_then_solution);
}

}  // namespace brink
