#pragma once

// Included once for each instruction set, which BRINK_THIS_ISA names. All code that this reaches is
// a template on its vector, BRINK_LANES, so the linker cannot hand one set's code to another.

#include "brink/internal/cells/isa.hpp"
#include "brink/internal/cells/lanes.hpp"

namespace brink::bulk {
template <Isa Set, class Physics>
Pace advance_tile(const Physics& physics, const Tile& tile, const Workspace& work) {
  return physics.template advance<BRINK_LANES>(tile, work);
}
}  // namespace brink::bulk

#define BRINK_KERNEL(...)                                                     \
  template brink::Pace brink::bulk::advance_tile<brink::Isa::BRINK_THIS_ISA>( \
      const __VA_ARGS__&, const brink::Tile&, const brink::Workspace&)

#include <all_kernels.hpp>  // The build writes it, to include each folder's kernel.hpp.
