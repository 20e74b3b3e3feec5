#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

namespace brink {

/// Times or places between `a` and `b` that are no further apart than this count as one:
/// start + k*every is off by a few units in the last place of its larger term.
inline double round_off(double a, double b) {
  return 8 * std::numeric_limits<double>::epsilon() * std::max(std::abs(a), std::abs(b));
}

}  // namespace brink
