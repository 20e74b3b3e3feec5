#include "adapt/roughness.hpp"

#include <algorithm>
#include <cmath>

namespace brink {
namespace {

/// A halving cuts a leaf's error by 4, and makes its work 4 times as great. At the best grid, error
/// over work is the same everywhere, and that ratio falls by 2^4 a level.
constexpr int exponents_a_level = 4;

/// The bin of the exponent that a leaf would have at level 0.
int bend_of(const Roughness& one) { return one.exponent + 2 * one.level - Roughness::smooth; }

}  // namespace

Census::Census(int finest)
    : finest_(finest),
      bins_(Roughness::roughest + 2 * finest - Roughness::smooth + 1),
      counts_(2 * static_cast<std::size_t>(bins_)) {}

void Census::add(std::span<const Roughness> found) {
  for (const Roughness& one : found) {
    if (one.exponent == Roughness::unresolved) continue;
    const std::int64_t width = one.cells.count << (finest_ - one.level);
    counts_[bend_of(one)] += width;
    counts_[bins_ + one.exponent - Roughness::smooth] += width;
  }
}

double Census::present_error() const {
  double sum = 0;
  for (int bin = bins_ - 1; bin >= 0; --bin)
    sum = 2 * sum + static_cast<double>(counts_[bins_ + bin]);
  return std::ldexp(sum, Roughness::smooth);
}

double Census::finest_error() const {
  double sum = 0;
  for (int bin = bins_ - 1; bin >= 0; --bin) sum = 2 * sum + static_cast<double>(counts_[bin]);
  return std::ldexp(sum, Roughness::smooth - 2 * finest_);
}

int Census::level_at(int bend, int threshold) const {
  return std::clamp((bend - threshold + exponents_a_level - 1) / exponents_a_level, 0, finest_);
}

double Census::excess_at(int threshold) const {
  double sum = 0;
  for (int bin = bins_ - 1; bin >= 0; --bin) {
    const std::int64_t growth = std::int64_t{1} << (2 * (finest_ - level_at(bin, threshold)));
    sum = 2 * sum + static_cast<double>(counts_[bin]) * static_cast<double>(growth - 1);
  }
  return std::ldexp(sum, Roughness::smooth - 2 * finest_);
}

void Census::allow(double excess) {
  threshold_ = -exponents_a_level * finest_;
  for (int above = bins_; above - threshold_ > 1;) {
    const int middle = threshold_ + (above - threshold_) / 2;
    (excess_at(middle) <= excess ? threshold_ : above) = middle;
  }
}

int Census::level_for(const Roughness& one) const {
  return one.exponent == Roughness::unresolved ? finest_ : level_at(bend_of(one), threshold_);
}

}  // namespace brink
