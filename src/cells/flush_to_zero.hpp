#pragma once

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

namespace brink {

/// While it lives, this thread treats subnormal numbers as zero. They fill the tails of waves and
/// dry fronts, and cost many x86 processors a hundred cycles each.
class FlushToZero {
 public:
#ifdef __SSE2__
  FlushToZero() : saved_(_mm_getcsr()) { _mm_setcsr(saved_ | results_and_inputs); }
  ~FlushToZero() { _mm_setcsr(saved_); }
#else
  FlushToZero() {}
  ~FlushToZero() {}
#endif
  FlushToZero(const FlushToZero&) = delete;
  FlushToZero& operator=(const FlushToZero&) = delete;

#ifdef __SSE2__
 private:
  static constexpr unsigned results_and_inputs = 0x8040;
  unsigned saved_;
#endif
};

}  // namespace brink
