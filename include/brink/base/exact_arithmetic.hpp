#pragma once

// Kernels find faults by NaN, and give the same bits everywhere only if each operation rounds as it
// is written. The CMake target brink::brink turns fast maths off; this stops a build that has
// turned it on again. Clang reveals only the first two of these settings.
#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__) || \
    defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__) || defined(__NO_SIGNED_ZEROS__)
#error "brink's kernels cannot use fast maths: end the flags with -ffp-contract=off -fno-fast-math"
#endif
