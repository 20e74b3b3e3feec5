#include "brink/bulk/isa.hpp"
#include "brink/bulk/lanes.hpp"

namespace brink::bulk {
constexpr Isa this_isa = Isa::avx2;
using Lanes = xsimd::batch<double, xsimd::avx2>;
}  // namespace brink::bulk

#include "bulk/isa_kernels.hpp"
