#define BRINK_THIS_ISA baseline
#define BRINK_LANES NativeLanes
#include "systems/isa_kernels.hpp"
