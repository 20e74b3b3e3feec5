#pragma once

#include <array>
#include <cmath>
#include <utility>

namespace brink {

/// A root of f between a and b, where it has opposite signs, to within `tolerance`. This is the
/// Illinois form of false position, with a bisection now and then to bound the work.
template <class Function>
double root_between(const Function& f, double a, double b, double tolerance) {
  constexpr int most_trials = 300;
  std::array<double, 2> x{a, b};
  std::array<double, 2> y{f(a), f(b)};
  if (y[0] == 0 || y[1] == 0 || (y[0] > 0) == (y[1] > 0)) {
    return std::abs(y[0]) <= std::abs(y[1]) ? a : b;
  }
  double last = a;
  for (int trial = 0, moved = -1; trial < most_trials; ++trial) {
    const double share = trial % 6 == 5 ? 0.5 : y[0] / (y[0] - y[1]);
    last = x[0] + share * (x[1] - x[0]);
    const double value = f(last);
    const int side = (value > 0) == (y[0] > 0) ? 0 : 1;
    x[side] = last;
    y[side] = value;
    if (value == 0 || !(std::abs(x[1] - x[0]) > tolerance)) break;
    if (std::exchange(moved, side) == side) y[1 - side] *= 0.5;
  }
  return last;
}

}  // namespace brink
