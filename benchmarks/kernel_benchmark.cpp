// One stage of each kernel on a tile in the cache, beside the same kernel in scalars.

#include <benchmark/benchmark.h>

#include <algorithm>
#include <chrono>
#include <cmath>

#include "cells/row_store.hpp"
#include "systems/euler/kernel.hpp"
#include "systems/water/kernel.hpp"

namespace brink {
namespace {

/// A tile of smooth data, laid out as Sweep lays out its own.
class Stage {
 public:
  Stage(int size, Reconstruction reconstruction, bool predict)
      : store_(6 * size, most_tile_cells + row_slack),
        work_{.primitive = shifted(store_.rows(0, size), size, 2),
              .low = shifted(store_.rows(size, size), size, 1),
              .high = shifted(store_.rows(2 * size, size), size, 1),
              .flux = store_.rows(3 * size, size)},
        tile_{.in = store_.rows(4 * size, size),
              .base = store_.rows(4 * size, size),
              .out = store_.rows(5 * size, size),
              .count = most_tile_cells,
              .spacing = 1e-3,
              .dt = 1e-4,
              .keep = predict ? 1 : 0.5,
              .reconstruction = reconstruction,
              .predict = predict} {
    for (int m = 0; m < size; ++m) {
      for (int i = -row_slack; i < most_tile_cells + row_slack; ++i) {
        tile_.in[m][i] = (m == 1 ? 0 : 1 + m) + 0.1 * std::cos(0.01 * i + m);
      }
    }
  }

  /// Nanoseconds a cell.
  [[nodiscard]] double time(const Kernel& kernel) const {
    constexpr int repeats = 10;
    const auto start = std::chrono::steady_clock::now();
    for (int k = 0; k < repeats; ++k) benchmark::DoNotOptimize(kernel(tile_, work_));
    const std::chrono::duration<double, std::nano> spent = std::chrono::steady_clock::now() - start;
    return spent.count() / (repeats * tile_.count);
  }

 private:
  RowStore store_;
  Workspace work_;
  Tile tile_;
};

/// The instruction sets take turns, and each keeps its best time, so that drift cancels.
template <class Physics>
void stage(benchmark::State& state, const Physics& physics, Reconstruction reconstruction,
           bool predict) {
  const Stage tile(Physics::size, reconstruction, predict);
  const std::vector<Isa> isas = available_isas();
  std::vector<double> best(isas.size(), HUGE_VAL);
  for ([[maybe_unused]] const auto iteration : state) {
    for (std::size_t k = 0; k < isas.size(); ++k) {
      best[k] = std::min(best[k], tile.time(bulk::kernel_for(physics, isas[k])));
    }
  }
  for (std::size_t k = 0; k < isas.size(); ++k) state.counters[isa_name(isas[k]) + "_ns"] = best[k];
  state.counters["speed_up"] = best.front() / best.back();
}

const bulk::Channel<false, false> water{{1, 1e-10}};
const bulk::Channel<true, false> water_with_tracer{{1, 1e-10}};
const bulk::Gas gas{Euler(1.4)};

BENCHMARK_CAPTURE(stage, water, water, Reconstruction::minmod, false);
BENCHMARK_CAPTURE(stage, water_hancock, water, Reconstruction::minmod, true);
BENCHMARK_CAPTURE(stage, water_weno, water, Reconstruction::weno5, false);
BENCHMARK_CAPTURE(stage, tracer, water_with_tracer, Reconstruction::minmod, false);
BENCHMARK_CAPTURE(stage, euler, gas, Reconstruction::minmod, false);
BENCHMARK_CAPTURE(stage, euler_hancock, gas, Reconstruction::minmod, true);
BENCHMARK_CAPTURE(stage, euler_weno, gas, Reconstruction::weno5, false);

}  // namespace
}  // namespace brink
