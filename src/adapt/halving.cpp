#include "adapt/halving.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace brink {
namespace {

double nearest_zero(double a, double b) {
  return std::max(std::min(a, b), 0.0) + std::min(std::max(a, b), 0.0);
}

/// How far the right half's mean lies above the cell's, for the means value(i) of the cells about
/// it. It is exact for a parabola, unless a half would pass its neighbour.
template <class Value>
double tilt_of(const Value& value, int inwards) {
  const double behind = value(inwards) - value(inwards - 1);
  const double ahead = value(inwards + 1) - value(inwards);
  const double lesser = nearest_zero(behind, ahead);
  return inwards != 0 ? 0.25 * lesser : nearest_zero(0.125 * (behind + ahead), 0.5 * lesser);
}

}  // namespace

Halving::Halving(const System& system, bool moves)
    : system_(system), size_(system.size()), moves_(moves) {
  if (system.wetting != nullptr) depth_ = 0;
  if (system.film) depth_ = system.film->variable;
  if (system.datum && !moves) datum_ = Program({system.datum->height}, {"x"});
}

Halving::Ground Halving::ground(double left, double right) const {
  const double middle = 0.5 * (left + right);
  if (moves_) {
    // This is asked at every step, but the area cannot jump: so two Gauss points serve each half.
    const auto mean = [&](double centre) {
      const double offset = (right - left) / std::sqrt(48.0);
      const std::array x{centre - offset, centre + offset};
      std::array<double, 2> areas{};
      for (int k = 0; k < 2; ++k) system_.area_at.value()(&x[k], &areas[k]);
      return 0.5 * (areas[0] + areas[1]);
    };
    return {.area = 0.5 * (mean(0.5 * (middle + right)) - mean(0.5 * (left + middle)))};
  }
  const Profile height = [&](double x, State& values) {
    values = {};
    if (datum_) (*datum_)(&x, values.data());
  };
  const State low = system_.average(height, left, middle);
  const State high = system_.average(height, middle, right);
  return {system_.area ? 0.5 * (high[size_] - low[size_]) : 0, 0.5 * (high[0] - low[0])};
}

/// Where the depth is uneven, what the fluid carries keeps its ratio to it: a thin half would get
/// an absurd speed otherwise. A bounded variable's ratio always stays within its neighbours'.
void Halving::follow_depth(const Rows& cell, int inwards, double most_share, State& tilt) const {
  const int d = depth_.value();
  const double* const h = cell[d];
  const auto [least, most] = std::minmax({h[inwards - 1], h[inwards], h[inwards + 1]});
  const bool even = least > 0.5 * most && std::abs(tilt[d]) < 0.5 * h[0];
  tilt[d] = std::max(std::min(tilt[d], most_share * h[0]), -most_share * h[0]);
  for (int m = 0; m < system_.waves(); ++m) {
    const bool carried = system_.film ? ((system_.film->momenta >> m) & 1U) != 0 : m != d;
    if (!carried || (even && m != system_.bounded)) continue;
    tilt[m] = h[0] > 0 ? cell[m][0] / h[0] * tilt[d] : 0;
    if (!even || inwards != 0) continue;
    tilt[m] +=
        tilt_of([&](int i) { return cell[m][i] / h[i]; }, 0) * (h[0] - tilt[d] / h[0] * tilt[d]);
  }
}

void Halving::split(const Rows& cell, int inwards, const Ground& ground, double scale,
                    const Rows& halves) const {
  State tilt;
  for (int m = 0; m < size_; ++m) tilt[m] = tilt_of([&](int i) { return cell[m][i]; }, inwards);
  if (system_.datum) {
    const int z = size_ - 1;
    if (datum_) tilt[z] = ground.datum;
    const double surface = tilt_of([&](int i) { return cell[0][i] + cell[z][i]; }, inwards);
    // A sheet that is thinner than its surface's drop follows the ground.
    if (std::abs(surface) < cell[0][0]) tilt[0] = surface - tilt[z];
  }
  // Each half moves from the mean in proportion to the other's volume.
  double skew = 0;
  if (system_.area) {
    constexpr double most_skew = 0.999;
    const double area = cell[size_][0];
    skew = std::clamp(scale * ground.area / area, -most_skew, most_skew);
    halves[size_][0] = area - skew * area;
    halves[size_][1] = area + skew * area;
  }
  if (depth_) follow_depth(cell, inwards, 1 / (1 + std::abs(skew)), tilt);
  for (int m = 0; m < size_; ++m) {
    halves[m][0] = cell[m][0] - (1 + skew) * tilt[m];
    halves[m][1] = cell[m][0] + (1 - skew) * tilt[m];
  }
  const bool flat =
      std::all_of(tilt.begin(), tilt.begin() + size_, [](double t) { return t == 0; });
  if (flat || (physical(halves, 0, scale) && physical(halves, 1, scale))) return;
  for (int m = 0; m < system_.waves(); ++m) halves[m][0] = halves[m][1] = cell[m][0];
}

void Halving::join(const Rows& halves, std::int64_t pairs, const Rows& cells) const {
  const double* const areas = system_.area ? halves[size_] : nullptr;
  for (int m = 0; m < system_.rows(); ++m) {
    const double* const from = halves[m];
    double* const to = cells[m];
    if (areas == nullptr || m == size_) {
#pragma omp simd
      for (std::int64_t i = 0; i < pairs; ++i) to[i] = 0.5 * (from[2 * i] + from[2 * i + 1]);
      continue;
    }
    for (std::int64_t i = 0; i < pairs; ++i) {
      const double skew = (areas[2 * i + 1] - areas[2 * i]) / (areas[2 * i + 1] + areas[2 * i]);
      to[i] = 0.5 * ((from[2 * i] + from[2 * i + 1]) + skew * (from[2 * i + 1] - from[2 * i]));
    }
  }
}

bool Halving::physical(const Rows& cell, int i, double scale) const {
  State q{};
  const double unscale = 1 / scale;
  for (int m = 0; m < size_; ++m) q[m] = cell[m][i] * unscale;
  if (!system_.film) return system_.admissible(q);
  // A typed system admits no dry ground, but its cells may hold some.
  for (int m = 0; m < size_; ++m) {
    if (system_.film->least[m] > 0 && !(q[m] >= 0)) return false;
  }
  return q[system_.film->variable] <= system_.film->depth || system_.admissible(q);
}

bool Halving::correct(const Rows& cell, const State& gain, double scale, const Rows& beside) const {
  const double volume = system_.area ? cell[size_][0] += gain[size_] : scale;
  for (int m = 0; m < size_; ++m) {
    if (((system_.forced >> m) & 1U) != 0) continue;
    cell[m][0] += system_.area ? (scale * gain[m] - cell[m][0] * gain[size_]) / volume : gain[m];
  }
  if (physical(cell, 0, scale)) return true;
  const auto half = [&](int i) { return 0.5 * (system_.area ? beside[size_][i] : scale); };
  for (int m = 0; m < system_.waves(); ++m) {
    double mean = (volume * cell[m][0] + (half(0) * beside[m][0] + half(1) * beside[m][1])) /
                  (volume + (half(0) + half(1)));
    // A sink may have taken what is now asked back. A debt that is only round-off is forgiven.
    const bool amount = m == depth_ || (system_.film && system_.film->least[m] > 0);
    if (amount && mean < 0 && -mean < std::numeric_limits<double>::epsilon() * largest[m] * scale)
      mean = 0;
    cell[m][0] = beside[m][0] = beside[m][1] = mean;
  }
  return physical(cell, 0, scale);
}

}  // namespace brink
