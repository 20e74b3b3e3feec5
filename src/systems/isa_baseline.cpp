#include "brink/internal/cells/isa.hpp"
#include "brink/internal/cells/lanes.hpp"

namespace brink::bulk {
constexpr Isa this_isa = Isa::baseline;
using Lanes = NativeLanes;
}  // namespace brink::bulk

#include "systems/isa_kernels.hpp"
