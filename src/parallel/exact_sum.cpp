#include "parallel/exact_sum.hpp"

#include <algorithm>
#include <cmath>

#include "brink/parallel/ranks.hpp"

namespace brink {
namespace {

constexpr int block = 1024;
/// A block's sum of integers of this many bits is exact in a double, in any order.
constexpr int part_bits = 40;
constexpr int limb_bits = 20;
constexpr int limbs = 4;

template <class Visit>
void for_blocks(int sum, std::int64_t count, const Terms& terms, const Visit& visit) {
  std::array<double, block> scratch;
  for (std::int64_t first = 0; first < count; first += block) {
    const int length = static_cast<int>(std::min<std::int64_t>(block, count - first));
    visit(terms(sum, first, length, scratch.data()), length);
  }
}

/// Adds terms, scaled to below 2^part_bits, into a fixed-point number whose limbs have room to
/// spare.
void accumulate(const double* terms, int length, double scale, std::int64_t* number) {
  constexpr double rounder = 0x1.8p52;
  constexpr double shift = 0x1p40;
  double whole = 0;
  double fraction = 0;
#pragma omp simd reduction(+ : whole, fraction)
  for (int j = 0; j < length; ++j) {
    const double term = terms[j] * scale;
    const double nearest = (term + rounder) - rounder;
    whole += nearest;
    fraction += ((term - nearest) * shift + rounder) - rounder;
  }
  for (const double part : {fraction, whole}) {
    const auto value = static_cast<std::int64_t>(part);
    *number++ += value & ((1 << limb_bits) - 1);
    *number++ += value >> limb_bits;
  }
}

/// Carrying first makes the limbs, and so the rounding, depend on the number alone.
double to_double(std::int64_t* number) {
  double value = 0;
  for (int k = 0; k + 1 < limbs; ++k) {
    number[k + 1] += number[k] >> limb_bits;
    number[k] &= (1 << limb_bits) - 1;
  }
  for (int k = limbs - 1; k >= 0; --k)
    value = std::ldexp(value, limb_bits) + static_cast<double>(number[k]);
  return std::ldexp(value, -part_bits);
}

}  // namespace

State exact_sums(int sums, std::int64_t local_terms, const Terms& terms) {
  State largest{};
  for (int m = 0; m < sums; ++m) {
    for_blocks(m, local_terms, terms, [&](const double* values, int length) {
      double most = largest[m];
#pragma omp simd reduction(max : most)
      for (int j = 0; j < length; ++j) most = std::max(most, std::abs(values[j]));
      largest[m] = most;
    });
  }
  ranks::max(std::span(largest.data(), sums));
  std::array<std::array<std::int64_t, limbs>, max_fields> numbers{};
  State scales{};
  for (int m = 0; m < sums; ++m) {
    constexpr double least = 1e-290;  // Keeps the scale finite.
    scales[m] = std::ldexp(1.0, part_bits - 1 - std::ilogb(std::max(largest[m], least)));
    for_blocks(m, local_terms, terms, [&](const double* values, int length) {
      accumulate(values, length, scales[m], numbers[m].data());
    });
  }
  ranks::sum(std::span(numbers[0].data(), static_cast<std::size_t>(sums) * limbs));
  State result{};
  for (int m = 0; m < sums; ++m) result[m] = to_double(numbers[m].data()) / scales[m];
  return result;
}

}  // namespace brink
