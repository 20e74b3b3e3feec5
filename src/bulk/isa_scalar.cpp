#include "brink/bulk/isa.hpp"
#include "brink/bulk/lanes.hpp"

namespace brink::bulk {
constexpr Isa this_isa = Isa::scalar;
using Lanes = double;
}  // namespace brink::bulk

#include "bulk/isa_kernels.hpp"
