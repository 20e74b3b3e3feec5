#include "parallel/exact_sum.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <random>
#include <vector>

namespace brink {
namespace {

double exact_sum_of(const std::vector<double>& terms) {
  return exact_sums({}, 1, std::ssize(terms),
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

TEST(MagnitudeSum, GivesBackAnyOneDouble) {
  for (const double term :
       {0.0, 0x1p-1074, 0x1.8p-1060, -0x1p-1022, 0.1, -1e300, std::numeric_limits<double>::max()}) {
    MagnitudeSum sum;
    sum.add(term);
    EXPECT_EQ(sum.total({}), std::abs(term));
  }
}

TEST(MagnitudeSum, LosesNoSmallTermHoweverItIsSplit) {
  // Added one by one to 1, each of these would be rounded away.
  constexpr int small_terms = 1 << 18;
  for (const int split : {0, 77, small_terms}) {
    MagnitudeSum one;
    MagnitudeSum other;
    one.add(-1.0);
    for (int k = 0; k < small_terms; ++k) (k < split ? one : other).add(0x1.8p-60);
    one.add(other);
    EXPECT_EQ(one.total({}), 1 + 0x1.8p-42);
  }
}

TEST(MagnitudeSum, DoesNotHideATermThatIsNotFinite) {
  for (const double bad : {std::nan(""), std::numeric_limits<double>::infinity()}) {
    MagnitudeSum part;
    MagnitudeSum sum;
    part.add(bad);
    sum.add(part);
    EXPECT_TRUE(std::isnan(sum.total({})));
  }
}

}  // namespace
}  // namespace brink
