#pragma once

#include <cstdint>
#include <functional>

#include "brink/base/small.hpp"

namespace brink {

/// Gives up to `length` terms of one sum from the local index `first` on, in `scratch` or
/// elsewhere.
using Terms =
    std::function<const double*(int sum, std::int64_t first, int length, double* scratch)>;

/// Collective. Sums that do not depend on how their terms are shared among the ranks. Each term is
/// rounded to 2^-80 of the largest, and the rest is exact.
State exact_sums(int sums, std::int64_t local_terms, const Terms& terms);

}  // namespace brink
