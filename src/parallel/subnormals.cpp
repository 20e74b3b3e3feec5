#include "parallel/subnormals.hpp"

#include <cfenv>
#include <limits>

namespace brink {

void keep_subnormals() {
  // Volatile, so that the processor does the division and not the compiler.
  const volatile double least_normal = std::numeric_limits<double>::min();
  const volatile double half = least_normal / 2;
  if (half > 0) return;
  // LLVM's OpenMP undoes what the calling thread sets within a parallel region.
  std::fesetenv(FE_DFL_ENV);
#pragma omp parallel
  std::fesetenv(FE_DFL_ENV);
}

}  // namespace brink
