#pragma once

// Included once for each instruction set, after `this_isa` and `Lanes` are declared. All code that
// this reaches is a template on Lanes, so the linker cannot hand one set's code to another.

namespace brink::bulk {
template <Isa Set, class Physics>
Pace advance_tile(const Physics& physics, const Tile& tile, const Workspace& work) {
  return physics.template advance<Lanes>(tile, work);
}
}  // namespace brink::bulk

#define BRINK_KERNEL(...)                                                \
  template brink::Pace brink::bulk::advance_tile<brink::bulk::this_isa>( \
      const __VA_ARGS__&, const brink::Tile&, const brink::Workspace&)

#include <all_kernels.hpp>  // The build writes it, to include each folder's kernel.hpp.
