#include "ends/osher.hpp"

#include <algorithm>
#include <cmath>

namespace brink::waves {

ScalarRiemann::ScalarRiemann(const std::function<double(double)>& flux, double left, double right)
    : values_{left} {
  constexpr int steps = 20000;
  for (int step = 1; step <= steps; ++step) {
    const double value = std::lerp(left, right, static_cast<double>(step) / steps);
    const auto speed = [&] {
      return (flux(value) - flux(values_.back())) / (value - values_.back());
    };
    // A jump that is no faster than the one on its left merges with it.
    while (!speeds_.empty() && speed() <= speeds_.back()) {
      speeds_.pop_back();
      values_.pop_back();
    }
    speeds_.push_back(speed());
    values_.push_back(value);
  }
}

double ScalarRiemann::at(double speed) const {
  return values_[std::upper_bound(speeds_.begin(), speeds_.end(), speed) - speeds_.begin()];
}

}  // namespace brink::waves
