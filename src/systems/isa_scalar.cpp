#define BRINK_THIS_ISA scalar
#define BRINK_LANES double
#include "systems/isa_kernels.hpp"
