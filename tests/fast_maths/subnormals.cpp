// Prints how many threads flush subnormal numbers to zero, before and after brink starts.
#include <brink/parallel/runtime.hpp>
#include <cstdio>

namespace {

int flushing_threads() {
  int count = 0;
#pragma omp parallel reduction(+ : count)
  {
    const volatile double small = 1e-300;
    const volatile double subnormal = small * 1e-10;
    if (subnormal == 0) ++count;
  }
  return count;
}

}  // namespace

int main() {
  const int before = flushing_threads();
  const brink::Runtime runtime;
  std::printf("%d %d\n", before, flushing_threads());
}
