#pragma once

#include "brink/base/small.hpp"

namespace brink {

inline double dot(const State& a, const State& b, int size) {
  double sum = 0;
  for (int m = 0; m < size; ++m) sum += a[m] * b[m];
  return sum;
}

}  // namespace brink
