#pragma once

#include "brink/formula/program.hpp"
#include "brink/internal/cells/isa.hpp"
#include "brink/internal/cells/tile.hpp"
#include "brink/internal/systems/euler/physics.hpp"
#include "brink/internal/systems/paper/physics.hpp"
#include "brink/internal/systems/water/physics.hpp"
#include "brink/systems/system.hpp"

/// The kernels that the library holds, each compiled for every instruction set.
namespace brink::bulk {

/// Shallow water with Manning's friction, -drag q|q|/h^(7/3), where drag = g n^2.
template <bool Tracer, bool Bed>
struct Channel : ShallowWater<Tracer, Bed> {
  const Program* drag = nullptr;  ///< Of x. Null without friction.
};

/// The rules of general_kernel.hpp, from formulas in the variables, x and t.
struct FormulaRules {
  int variables = 0;
  unsigned positives = 0;  ///< One bit a variable.
  const Program* flux = nullptr;
  const Program* source = nullptr;
  bool placeless = false;       ///< Whether no formula reads x or t.
  bool probes_between = false;  ///< Whether the speeds are eigenvalues, and not the user's bounds.
  /// Widens the two speed rows by the eigenvalues that have no formula. May be null.
  void (*widen_speeds)(const void* context, const double* const* inputs, double* slowest,
                       double* fastest, int count) = nullptr;
  const void* context = nullptr;
};

template <Isa Set, class Physics>
Pace advance_tile(const Physics& physics, const Tile& tile, const Workspace& work);

template <class Physics>
Kernel kernel_for(const Physics& physics, Isa isa) {
  auto* advance = &advance_tile<Isa::baseline, Physics>;
  if (isa == Isa::scalar) advance = &advance_tile<Isa::scalar, Physics>;
#ifdef BRINK_X86
  if (isa == Isa::avx2) advance = &advance_tile<Isa::avx2, Physics>;
  if (isa == Isa::avx512) advance = &advance_tile<Isa::avx512, Physics>;
#endif
  return [=](const Tile& tile, const Workspace& work) { return advance(physics, tile, work); };
}

}  // namespace brink::bulk
