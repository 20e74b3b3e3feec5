#include "brink/internal/cells/isa.hpp"
#include "brink/internal/cells/lanes.hpp"

namespace brink::bulk {
constexpr Isa this_isa = Isa::avx2;
using Lanes = xsimd::batch<double, xsimd::avx2>;
}  // namespace brink::bulk

#include "systems/isa_kernels.hpp"
