#include "systems/custom/eigen_waves.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/QR>
#include <cmath>
#include <numbers>

namespace brink {
namespace {

using Square = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, max_fields, max_fields>;

/// Speeds this close, relative to the balanced matrix, are one repeated speed. Round-off splits
/// a double eigenvalue by up to the square root of the precision.
constexpr double repeated = 1e-7;
/// How far from an eigenvector the basis of a repeated speed may be, on the same scale.
constexpr double defective = 1e-5;

/// Scales the variables by powers of 2 until rows and columns have like sizes, so that the
/// tolerances do not depend on units. The matrix becomes D^-1 A D; D is returned.
State balance(Square& a) {
  const auto n = a.rows();
  State scale;
  scale.fill(1);
  const double diagonal = a.diagonal().cwiseAbs().maxCoeff();
  constexpr int most_sweeps = 8;
  bool changed = true;
  for (int sweep = 0; changed && sweep < most_sweeps; ++sweep) {
    changed = false;
    for (Eigen::Index i = 0; i < n; ++i) {
      double column = 0;
      double row = 0;
      for (Eigen::Index j = 0; j < n; ++j) {
        column += j == i ? 0 : std::abs(a(j, i));
        row += j == i ? 0 : std::abs(a(i, j));
      }
      // A coupling in one direction only is brought down to the size of the speeds.
      if (column == 0 && row > diagonal) column = diagonal * diagonal / row;
      if (row == 0 && column > diagonal) row = diagonal * diagonal / column;
      if (column == 0 || row == 0) continue;
      const int power = std::ilogb(row / column) / 2;
      if (power == 0) continue;
      const double factor = std::ldexp(1.0, power);
      a.col(i) *= factor;
      a.row(i) /= factor;
      scale[i] *= factor;
      changed = true;
    }
  }
  return scale;
}

struct Spectrum {
  Square matrix;
  State scale{};
  State speeds{};
  double norm = 0;
  bool real = false;

  Spectrum(int n, const Jacobian& jacobian) : matrix(n, n) {
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < n; ++j) matrix(i, j) = jacobian[i][j];
    }
    if (!matrix.allFinite()) return;
    scale = balance(matrix);
    norm = matrix.cwiseAbs().maxCoeff();
    const Eigen::EigenSolver<Square> solver(matrix, false);
    if (solver.info() != Eigen::Success) return;
    for (int k = 0; k < n; ++k) speeds[k] = solver.eigenvalues()[k].real();
    std::partial_sort(speeds.begin(), speeds.begin() + n, speeds.begin() + n);
    real = solver.eigenvalues().imag().cwiseAbs().maxCoeff() <= repeated * norm;
  }
};

/// Two well separated waves, in closed form. False if they are not that.
bool decompose_pair(const Jacobian& a, Waves& waves) {
  const double half_gap = 0.5 * (a[0][0] - a[1][1]);
  const double mean = 0.5 * (a[0][0] + a[1][1]);
  const double root = std::sqrt(half_gap * half_gap + a[0][1] * a[1][0]);
  if (!(root > defective * (std::abs(mean) + std::abs(half_gap)))) return false;
  for (int k = 0; k < 2; ++k) {
    const double offset = k == 0 ? -root : root;
    waves.speed[k] = mean + offset;
    // Of the two columns of A - speed, take the one without cancellation.
    const bool first = offset * half_gap <= 0;
    waves.left[k][0] = first ? a[1][0] : offset + half_gap;
    waves.left[k][1] = first ? offset - half_gap : a[0][1];
  }
  return true;
}

/// Three well separated waves, by Viete's formula for the roots of  x^3 - 3 p x - q,  where x is a
/// speed less their mean. False if they are not that.
bool decompose_triple(const Jacobian& a, Waves& waves) {
  // The coefficients cancel by the square of this, and the general method does better.
  constexpr double least_gap = 1e-2;
  const double mean = (a[0][0] + a[1][1] + a[2][2]) / 3;
  const auto cofactor = [&](double speed, int i, int j) {
    const auto entry = [&](int row, int column) {
      return a[row % 3][column % 3] - (row % 3 == column % 3 ? speed : 0);
    };
    return entry(i + 1, j + 1) * entry(i + 2, j + 2) - entry(i + 1, j + 2) * entry(i + 2, j + 1);
  };
  const double p = -(cofactor(mean, 0, 0) + cofactor(mean, 1, 1) + cofactor(mean, 2, 2)) / 3;
  const double q = (a[0][0] - mean) * cofactor(mean, 0, 0) + a[0][1] * cofactor(mean, 0, 1) +
                   a[0][2] * cofactor(mean, 0, 2);
  const double radius = 2 * std::sqrt(p);
  const double angle = std::acos(q / (p * radius)) / 3;
  const double high = radius * std::cos(angle);
  const double low = radius * std::cos(angle + 2 * std::numbers::pi / 3);
  const std::array<double, 3> roots{low, -(low + high), high};
  const double least = least_gap * (std::abs(mean) + radius);
  if (!(roots[1] - roots[0] > least && roots[2] - roots[1] > least)) return false;
  for (int k = 0; k < 3; ++k) {
    const double speed = waves.speed[k] = mean + roots[k];
    // Column j of the cofactors is r_j l, and its diagonal entry r_j l_j has no units.
    int best = 0;
    for (int j = 1; j < 3; ++j) {
      if (std::abs(cofactor(speed, j, j)) > std::abs(cofactor(speed, best, best))) best = j;
    }
    for (int i = 0; i < 3; ++i) waves.left[k][i] = cofactor(speed, i, best) / p;
  }
  return true;
}

}  // namespace

/// As decompose_pair().
Exprs pair_formulas(const Formulas& a) {
  const Expr half_gap = 0.5 * (a[0][0] - a[1][1]);
  const Expr mean = 0.5 * (a[0][0] + a[1][1]);
  const Expr root = sqrt(half_gap * half_gap + a[0][1] * a[1][0]);
  Exprs all{root - defective * (abs(mean) + abs(half_gap))};
  for (const Expr& offset : {-root, root}) {
    const Expr second = is_positive(offset * half_gap);
    all.insert(all.end(), {mean + offset, select(second, offset + half_gap, a[1][0]),
                           select(second, a[0][1], offset - half_gap)});
  }
  return all;
}

bool decompose(int n, const Jacobian& jacobian, Waves& waves) {
  if (n == 2 && decompose_pair(jacobian, waves)) return true;
  if (n == 3 && decompose_triple(jacobian, waves)) return true;
  if (n == 1) {
    waves.speed[0] = jacobian[0][0];
    waves.left[0][0] = 1;
    return std::isfinite(jacobian[0][0]);
  }
  const Spectrum spectrum(n, jacobian);
  if (!spectrum.real) return false;
  for (int first = 0, last = 0; first < n; first = last) {
    double sum = spectrum.speeds[last++];
    while (last < n &&
           spectrum.speeds[last] - spectrum.speeds[last - 1] <= repeated * spectrum.norm) {
      sum += spectrum.speeds[last++];
    }
    const int count = last - first;
    const double speed = sum / count;
    // The left eigenvectors are orthogonal to the columns of A - speed.
    const Square shifted = spectrum.matrix - speed * Square::Identity(n, n);
    const Square basis = Eigen::ColPivHouseholderQR<Square>(shifted).householderQ();
    for (int k = 0; k < count; ++k) {
      const auto vector = basis.col(n - 1 - k);
      if (vector.transpose().lazyProduct(shifted).norm() > defective * spectrum.norm) return false;
      waves.speed[first + k] = speed;
      for (int j = 0; j < n; ++j) waves.left[first + k][j] = vector[j] / spectrum.scale[j];
    }
  }
  return true;
}

std::optional<std::pair<double, double>> speed_range(int n, const Jacobian& jacobian) {
  const Spectrum spectrum(n, jacobian);
  if (!spectrum.real) return std::nullopt;
  return std::pair{spectrum.speeds[0], spectrum.speeds[n - 1]};
}

}  // namespace brink
