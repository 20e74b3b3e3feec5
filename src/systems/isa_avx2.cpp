#define BRINK_THIS_ISA avx2
#define BRINK_LANES xsimd::batch<double, xsimd::avx2>
#include "systems/isa_kernels.hpp"
