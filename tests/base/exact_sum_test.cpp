#include "parallel/exact_sum.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <vector>

namespace brink {
namespace {

double exact_sum_of(const std::vector<double>& terms) {
  return exact_sums(1, std::ssize(terms),
                    [&](int, std::int64_t first, int, double*) { return &terms[first]; })[0];
}

TEST(ExactSum, KeepsWhatLargeTermsThatCancelWouldHideInAnyOrder) {
  std::mt19937 chance(1);
  for (const double small : {0x1p-70, -0x1p-70}) {
    std::vector<double> terms(3, small);
    for (int j = 0; j < 1500; ++j) {
      const double large = std::sin(j) * std::exp(-j % 40);
      terms.insert(terms.end(), {large, -large});
    }
    for (int trial = 0; trial < 10; ++trial) {
      std::ranges::shuffle(terms, chance);
      EXPECT_EQ(exact_sum_of(terms), 3 * small);
    }
  }
}

TEST(ExactSum, FindsTheLargestTermWhereverItIs) {
  for (std::size_t place = 0; place < 37; ++place) {
    std::vector<double> terms(37, 1.0);
    terms[place] = -0x1p50;
    EXPECT_EQ(exact_sum_of(terms), 36 - 0x1p50) << place;
  }
}

}  // namespace
}  // namespace brink
