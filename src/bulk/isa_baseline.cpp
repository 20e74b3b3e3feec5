#include "brink/bulk/isa.hpp"
#include "brink/bulk/lanes.hpp"

namespace brink::bulk {
constexpr Isa this_isa = Isa::baseline;
using Lanes = NativeLanes;
}  // namespace brink::bulk

#include "bulk/isa_kernels.hpp"
