#include "brink/bulk/isa.hpp"
#include "brink/bulk/lanes.hpp"

namespace brink::bulk {
constexpr Isa this_isa = Isa::avx512;
using Lanes = xsimd::batch<double, xsimd::avx512f>;
}  // namespace brink::bulk

#include "bulk/isa_kernels.hpp"
