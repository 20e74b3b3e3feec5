#pragma once

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

namespace brink {

/// While it lives, this thread treats subnormal numbers as zero. They fill the tails of waves and
/// dry fronts, and cost many x86 processors a hundred cycles each.
struct FlushToZero {
#ifdef __SSE2__
  FlushToZero() { _mm_setcsr(saved | results_and_inputs); }
  ~FlushToZero() { _mm_setcsr(saved); }
  FlushToZero(const FlushToZero&) = delete;
  FlushToZero& operator=(const FlushToZero&) = delete;

  static constexpr unsigned results_and_inputs = 0x8040;
  const unsigned saved = _mm_getcsr();
#endif
};

}  // namespace brink
