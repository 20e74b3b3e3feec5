#define BRINK_THIS_ISA avx512
#define BRINK_LANES xsimd::batch<double, xsimd::avx512f>
#include "systems/isa_kernels.hpp"
