#include "network/polynomial.hpp"

#include <algorithm>
#include <cmath>

#include "brink/base/error.hpp"
#include "brink/dae/linear.hpp"

namespace brink {
namespace {

/// The means of 1, s, s^2, ... over an interval, with s = position / unit.
Vector moments(Interval interval, double unit, int count) {
  const double a = interval.from / unit;
  const double b = interval.to / unit;
  Vector means{};
  double sum = 0;  // Of a^i b^(p - i).
  double power = 1;
  for (int p = 0; p < count; ++p) {
    sum = sum * a + power;
    power *= b;
    means[p] = sum / (p + 1);
  }
  return means;
}

double widest(std::span<const Interval> known) {
  double width = 0;
  for (const Interval& one : known) width = std::max(width, std::abs(one.to - one.from));
  return width;
}

/// The weights that turn the known means into `wanted` for every power.
Vector weights_for(std::span<const Interval> known, Vector wanted) {
  const int count = static_cast<int>(known.size());
  Matrix powers{};
  for (int j = 0; j < count; ++j) {
    const Vector means = moments(known[j], widest(known), count);
    for (int p = 0; p < count; ++p) powers[p][j] = means[p];
  }
  Vector ones;
  ones.fill(1);
  if (solve_linear(count, powers, wanted, ones) != Outcome::solved) {
    throw RunError("neighbouring cells differ too much in width to fit a polynomial to them");
  }
  return wanted;
}

}  // namespace

Vector mean_weights(std::span<const Interval> known, Interval wanted) {
  return weights_for(known, moments(wanted, widest(known), static_cast<int>(known.size())));
}

Vector slope_weights(std::span<const Interval> known) {
  return weights_for(known, {0, 1 / widest(known)});
}

}  // namespace brink
