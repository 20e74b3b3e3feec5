// Prints each way in which the compiler departs from the arithmetic that is written.

#include <cmath>
#include <cstdio>

namespace {

/// A value that the compiler cannot know.
double hidden(double value) {
  const volatile double stored = value;
  return stored;
}

}  // namespace

int main() {
  int faults = 0;
  const auto expect = [&](bool holds, const char* fault) {
    if (holds) return;
    std::printf("  it %s\n", fault);
    ++faults;
  };
  const double big = hidden(0x1p60);
  const double near_one = hidden(1 + 0x1p-30);
  expect(std::isnan(hidden(0) / hidden(0)), "assumes that there is no NaN");
  expect(std::isinf(hidden(1) / hidden(0)), "assumes that there is no infinity");
  expect((hidden(1) + big) - big == 0, "reorders sums, or keeps extra digits");
  expect(hidden(3) / 10 == hidden(0.3), "multiplies by a reciprocal in place of dividing");
  expect(near_one * near_one - hidden(1 + 0x1p-29) == 0, "fuses multiplications with additions");
  return faults;
}
