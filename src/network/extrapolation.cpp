#include "network/extrapolation.hpp"

#include <cmath>

#include "network/polynomial.hpp"

namespace brink {
namespace {

/// At a shock or a kink the fourth difference is as large as the first. In smooth flow their ratio
/// is at most about 0.03, at an extremum with 25 cells a wavelength.
constexpr double rough_ratio = 0.2;
/// A wiggle below this share of a variable's magnitude is truncation error, as in a discharge that
/// should be constant, and does not count as rough.
constexpr double noise_share = 1e-4;

double largest_difference(const NearCells& cells, int m) {
  double largest = 0;
  for (int j = 1; j < max_near; ++j) {
    largest = std::max(largest, std::abs(cells[j][m] - cells[j - 1][m]));
  }
  return largest;
}

}  // namespace

Extrapolation::Extrapolation(int degree, const EndWidths& widths, std::optional<int> weight)
    : degree_(degree), weight_(weight) {
  std::vector<Interval> known{{0, 0}};
  for (int j = 0; j <= degree; ++j) {
    known.push_back({known.back().from - widths.cells[j], known.back().from});
  }
  target_ = mean_weights(std::span(known).subspan(1), {0, 0});
  if (degree == 0) return;
  known.pop_back();
  gradient_ = slope_weights(known);
  Interval ghost;
  for (int g = 0; g < max_ghosts; ++g) {
    ghost = {ghost.to, ghost.to + widths.ghosts[g]};
    ghosts_[g] = mean_weights(known, ghost);
  }
}

double Extrapolation::combine(const double* weights, int count, double origin,
                              const NearCells& cells, int m) const {
  double sum = 0;
  for (int j = 0; j < count; ++j)
    sum += (weight_ ? weights[j] * cells[j][*weight_] : weights[j]) * (cells[j][m] - origin);
  return sum;
}

double Extrapolation::area_by(const double* weights, int count, double origin,
                              const NearCells& cells) const {
  if (!weight_) return 1;
  double area = origin;
  for (int j = 0; j < count; ++j) area += weights[j] * (cells[j][*weight_] - origin);
  return area;
}

double Extrapolation::end_area(const NearCells& cells) const {
  return weight_ ? area_by(target_.data(), degree_ + 1, cells[0][*weight_], cells) : 1;
}

State Extrapolation::target(const NearCells& cells, int size) const {
  State value{};
  const double area = end_area(cells);
  const double per_area = weight_ ? 1 / area : 1;
  for (int m = 0; m < size; ++m)
    value[m] = combine(target_.data(), degree_ + 1, cells[0][m], cells, m) * per_area + cells[0][m];
  if (weight_) value[*weight_] = area;
  return value;
}

State Extrapolation::gradient(const State& end, const NearCells& cells, int size) const {
  State slope{};
  for (int m = 0; m < size; ++m) slope[m] = combine(&gradient_[1], degree_, end[m], cells, m);
  for (int m = 0; m < size && weight_; ++m) slope[m] /= end_area(cells);
  return slope;
}

State Extrapolation::ghost(int which, const State& end, const NearCells& cells, int size) const {
  State value{};
  const double* const weights = &ghosts_[which][1];
  if (weight_) value[*weight_] = area_by(weights, degree_, end_area(cells), cells);
  const double per_area = weight_ ? 1 / value[*weight_] : 1;
  for (int m = 0; m < size; ++m)
    value[m] = combine(weights, degree_, end[m], cells, m) * per_area + end[m];
  return value;
}

bool smooth_cells(const System& system, const NearCells& cells, State& leeway) {
  // Towards a shore the depth may be smooth, but the velocity is a ratio of small numbers.
  constexpr double steepest_depth = 0.5;
  // A dry cell's level is its bed's, so a polynomial through it would stir a lake at rest.
  const auto is_thin = [&](const State& cell) { return system.thin(cell); };
  if (system.wetting != nullptr && (std::ranges::any_of(cells, is_thin) ||
                                    largest_difference(cells, 0) > steepest_depth * cells[0][0])) {
    return false;
  }
  for (int j = 1; j < max_near && system.area; ++j) {
    const auto [least, most] = std::minmax(cells[j][system.size()], cells[j - 1][system.size()]);
    if (!(most < most_area_ratio * least)) return false;
  }
  const State sizes = system.magnitudes(cells[0]);
  for (int m = 0; m < system.waves(); ++m) {
    const double fourth =
        (cells[0][m] + cells[4][m]) - 4 * (cells[1][m] + cells[3][m]) + 6 * cells[2][m];
    // The fourth difference vanishes as the middle of a shock passes the middle cell.
    const double third = 0.5 * (cells[0][m] - cells[4][m]) - (cells[1][m] - cells[3][m]);
    const double most = leeway[m] =
        rough_ratio * largest_difference(cells, m) + noise_share * sizes[m];
    if (std::abs(fourth) > most || std::abs(third) > 2 * most) return false;
  }
  return true;
}

}  // namespace brink
