#pragma once

#include <functional>
#include <string>
#include <vector>

#include "brink/systems/system.hpp"
#include "cells/grid.hpp"
#include "cells/row_store.hpp"
#include "cells/thread_watch.hpp"

namespace brink {

/// A second stage, to be taken in the same pass while each tile is still in the cache.
struct FusedStage {
  Geometry geometry;
  double keep;
  /// Closes an end (0 is the left) next to the first stage's cells. Any thread may call it.
  std::function<EndFlux(int side, const Rows& nearest)> close;
};

struct SweepResult {
  Pace pace;
  std::string fault;  ///< Where and how the first unsound cell failed.
};

/// Runs a system's kernel over this rank's cells, tile by tile, on all threads.
class Sweep {
 public:
  Sweep(const System& system, const Grid& grid, Isa isa);

  /// `whole` is the stage as one tile, without its extent. Its halos and ghosts must be filled.
  SweepResult run(const Tile& whole, const FusedStage* second = nullptr);
  /// Takes the stage for only the `count` cells next to an end (0 is the left), into scratch rows.
  /// Returns the nearest of them, unless one is unsound.
  std::optional<Rows> peek(const Tile& whole, int side, int count);

 private:
  struct alignas(128) Worker {
    Worker(int size, int tile_cells);
    RowStore store;
    Workspace work;
    Rows between;  ///< The first of two fused stages.
    Tile first;
    Tile second;
    SweepResult result;
  };

  void run_tiles(Worker& worker, int thread, int threads, const Tile& whole,
                 const FusedStage* second);
  void advance(Worker& worker, const Tile& whole, const FusedStage* second, std::int64_t from,
               int count);
  bool copy_if_steady(Worker& worker, const Tile& whole, const FusedStage* second,
                      std::int64_t from, int count);
  void place(Tile& tile, const Tile& whole, std::int64_t from, int count) const;
  void launch(Worker& worker, const Tile& tile) const;
  [[nodiscard]] std::string diagnose(const Tile& tile, const Workspace& work) const;

  const System& system_;
  const Grid& grid_;
  Kernel kernel_;
  int size_;
  int tile_cells_;
  bool homogeneous_;
  std::vector<Worker> workers_;
  ThreadWatch watch_;
};

}  // namespace brink
