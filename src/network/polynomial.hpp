#pragma once

#include <span>

#include "brink/base/small.hpp"

namespace brink {

/// The mean over an interval, or the value at a point where the two ends are the same.
struct Interval {
  double from = 0;
  double to = 0;
};

/// The weights that give the mean over `wanted` of the polynomial with given means over `known`.
Vector mean_weights(std::span<const Interval> known, Interval wanted);

/// The weights that give that polynomial's slope at 0.
Vector slope_weights(std::span<const Interval> known);

}  // namespace brink
