#pragma once

#include <array>
#include <cstdint>
#include <functional>

#include "brink/base/small.hpp"
#include "brink/parallel/communicator.hpp"

namespace brink {

/// Gives up to `length` terms of one sum from the local index `first` on, in `scratch` or
/// elsewhere.
using Terms =
    std::function<const double*(int sum, std::int64_t first, int length, double* scratch)>;

/// Collective. Sums that do not depend on how their terms are shared among the ranks. Each term is
/// rounded to 2^-80 of the largest, and the rest is exact.
State exact_sums(const Communicator& ranks, int sums, std::int64_t local_terms, const Terms& terms);

/// A sum of magnitudes with no rounding until it is read, so that the order of its terms cannot
/// matter. Unlike exact_sums it sees each term once, which suits terms that are dear to compute.
class MagnitudeSum {
 public:
  /// Adds |term|.
  void add(double term);
  void add(const MagnitudeSum& other);
  /// Collective. The sum over all ranks; NaN if a term was not finite.
  [[nodiscard]] double total(const Communicator& ranks) const;

 private:
  /// Moves what each digit holds above its own bits into the next.
  void carry();

  /// One fixed-point number, in units of the least double, 2^-1074. The last digit counts the terms
  /// that were not finite.
  static constexpr int digit_bits = 32;
  std::array<std::int64_t, 69> digits_{};
  int uncarried_ = 0;
};

}  // namespace brink
