#pragma once

// Included once for each instruction set, after `this_isa` and `Lanes` are declared. All code that
// this reaches is a template on Lanes, so the linker cannot hand one set's code to another.

#include "systems/water/kernel.hpp"

namespace brink::bulk {
namespace {

struct FormulaRows : FormulaRules {
  [[nodiscard]] int size() const { return variables; }
  [[nodiscard]] bool has_source() const { return source != nullptr; }
  [[nodiscard]] bool positive(int m) const { return ((positives >> m) & 1U) != 0; }

  template <class V>
  [[gnu::noinline]] void fluxes(const Rows& q, double* x, double* t, const OutputRows& out,
                                int count) const {
    const OutputRows in = joined<V>(q, variables, x, t);
    evaluate_rows<V>(*flux, in.data(), out.data(), count);
    if (widen_speeds != nullptr) {
      widen_speeds(context, in.data(), out[variables], out[variables + 1], count);
    }
  }

  template <class V>
  void sources(const Rows& q, double* x, double* t, const OutputRows& out, int count) const {
    evaluate_rows<V>(*source, joined<V>(q, variables, x, t).data(), out.data(), count);
  }
};

Pace advance(const FormulaRules& rules, const Tile& tile, const Workspace& work) {
  return advance_general<Lanes>(FormulaRows{rules}, tile, work);
}

Pace advance(const Euler& gas, const Tile& tile, const Workspace& work) {
  return advance_native<Lanes>(gas, tile, work);
}

template <bool Tracer, bool Bed>
Pace advance(const Channel<Tracer, Bed>& water, const Tile& tile, const Workspace& work) {
  return advance_channel<Lanes>(water, tile, work);
}

/// The variables already move with the grid.
template <bool Tracer>
Pace advance(ComovingWater<Tracer> water, Tile tile, const Workspace& work) {
  water.scale = tile.geometry.scale;
  tile.geometry.left_speed = 0;
  tile.geometry.right_speed = 0;
  return advance_native<Lanes>(water, tile, work);
}

}  // namespace

template <Isa Set, class Physics>
Pace advance_tile(const Physics& physics, const Tile& tile, const Workspace& work) {
  return advance(physics, tile, work);
}

#define BRINK_KERNEL(...) \
  template Pace advance_tile<this_isa>(const __VA_ARGS__&, const Tile&, const Workspace&)

BRINK_KERNEL(Channel<false, false>);
BRINK_KERNEL(Channel<true, false>);
BRINK_KERNEL(Channel<false, true>);
BRINK_KERNEL(Channel<true, true>);
BRINK_KERNEL(ComovingWater<false>);
BRINK_KERNEL(ComovingWater<true>);
BRINK_KERNEL(Euler);
BRINK_KERNEL(FormulaRules);

}  // namespace brink::bulk
