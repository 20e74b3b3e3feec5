#include "parallel/exact_sum.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <xsimd/xsimd.hpp>

namespace brink {
namespace {

constexpr int block = 1024;
/// Of the whole part and of the fraction of a scaled term.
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

double largest_magnitude(const double* terms, int length) {
  using Batch = xsimd::batch<double>;
  constexpr int width = Batch::size;
  const auto load = [&](int j) { return xsimd::abs(Batch::load_unaligned(terms + j)); };
  Batch lanes(0.0);
  int j = 0;
  // As a tree, so that each comparison need not wait for the one before.
  for (; j + 4 * width <= length; j += 4 * width) {
    lanes = xsimd::max(lanes, xsimd::max(xsimd::max(load(j), load(j + width)),
                                         xsimd::max(load(j + 2 * width), load(j + 3 * width))));
  }
  std::array<double, width> each{};
  lanes.store_unaligned(each.data());
  double most = std::ranges::max(each);
  for (; j < length; ++j) most = std::max(most, std::abs(terms[j]));
  return most;
}

/// Adds terms, scaled to below 2^part_bits, into a fixed-point number whose limbs have room to
/// spare.
void accumulate(const double* terms, int length, double scale, std::int64_t* number) {
  // Adding one of these rounds a term to a multiple of 1, or of 2^-part_bits, and leaves that
  // multiple in the last bits of the sum.
  constexpr double to_whole = 0x1.8p52;
  constexpr double to_fraction = 0x1.8p12;
  const auto bits = [](double value) { return std::bit_cast<std::uint64_t>(value); };
  std::uint64_t whole = 0;
  std::uint64_t fraction = 0;
#pragma omp simd reduction(+ : whole, fraction)
  for (int j = 0; j < length; ++j) {
    const double term = terms[j] * scale;
    const double rounded = term + to_whole;
    whole += bits(rounded);
    fraction += bits(term - (rounded - to_whole) + to_fraction);
  }
  whole -= length * bits(to_whole);
  fraction -= length * bits(to_fraction);
  for (const std::uint64_t part : {fraction, whole}) {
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

State exact_sums(const Communicator& ranks, int sums, std::int64_t local_terms,
                 const Terms& terms) {
  State largest{};
  for (int m = 0; m < sums; ++m) {
    for_blocks(m, local_terms, terms, [&](const double* values, int length) {
      largest[m] = std::max(largest[m], largest_magnitude(values, length));
    });
  }
  ranks.max(std::span(largest.data(), sums));
  std::array<std::array<std::int64_t, limbs>, max_fields> numbers{};
  State scales{};
  for (int m = 0; m < sums; ++m) {
    constexpr double least = 1e-290;  // Keeps the scale finite.
    scales[m] = std::ldexp(1.0, part_bits - 1 - std::ilogb(std::max(largest[m], least)));
    for_blocks(m, local_terms, terms, [&](const double* values, int length) {
      accumulate(values, length, scales[m], numbers[m].data());
    });
  }
  ranks.sum(std::span(numbers[0].data(), static_cast<std::size_t>(sums) * limbs));
  State result{};
  for (int m = 0; m < sums; ++m) result[m] = to_double(numbers[m].data()) / scales[m];
  return result;
}

void MagnitudeSum::add(double term) {
  if (!std::isfinite(term)) {
    ++digits_.back();
    return;
  }
  // |term| is mantissa * 2^(shift - 1074).
  constexpr std::uint64_t leading_one = std::uint64_t{1} << 52U;
  const auto bits = std::bit_cast<std::uint64_t>(std::abs(term));
  const std::uint64_t exponent = bits / leading_one;
  const std::uint64_t mantissa = bits % leading_one + (exponent > 0 ? leading_one : 0);
  const std::uint64_t shift = exponent > 0 ? exponent - 1 : 0;

  constexpr std::uint64_t base = std::uint64_t{1} << digit_bits;
  const std::uint64_t low = (mantissa % base) << (shift % digit_bits);
  const std::uint64_t high = (mantissa / base) << (shift % digit_bits);
  std::int64_t* digit = &digits_[shift / digit_bits];
  digit[0] += static_cast<std::int64_t>(low % base);
  digit[1] += static_cast<std::int64_t>(low / base + high % base);
  digit[2] += static_cast<std::int64_t>(high / base);
  constexpr int most_uncarried = 1 << 16;  // Far from overflowing a digit.
  if (++uncarried_ == most_uncarried) carry();
}

void MagnitudeSum::add(const MagnitudeSum& other) {
  for (std::size_t k = 0; k < digits_.size(); ++k) digits_[k] += other.digits_[k];
  carry();
}

void MagnitudeSum::carry() {
  for (std::size_t k = 0; k + 2 < digits_.size(); ++k) {
    digits_[k + 1] += digits_[k] >> digit_bits;
    digits_[k] &= (std::int64_t{1} << digit_bits) - 1;
  }
  uncarried_ = 0;
}

double MagnitudeSum::total(const Communicator& ranks) const {
  MagnitudeSum all = *this;
  all.carry();
  ranks.sum(std::span<std::int64_t>(all.digits_));
  all.carry();
  if (all.digits_.back() > 0) return std::nan("");
  constexpr int least_exponent = -1074;
  double value = 0;
  for (int k = 0; k + 1 < std::ssize(digits_); ++k) {
    value += std::ldexp(static_cast<double>(all.digits_[k]), least_exponent + k * digit_bits);
  }
  return value;
}

}  // namespace brink
