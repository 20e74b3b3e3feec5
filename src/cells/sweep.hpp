#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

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

  /// Takes in another's, keeping the earlier fault.
  void merge(const SweepResult& other);
};

/// One thread's scratch rows, and the tiles that it is working on.
struct alignas(128) Worker {
  /// As many as are worth starting for `cells` cells of `size` variables.
  static std::vector<Worker> team(int size, std::int64_t cells);
  explicit Worker(int size);
  RowStore store;
  Workspace work;
  Rows between;  ///< The first of two fused stages, with a row for any area.
  Tile first;
  Tile second;
  SweepResult result;
};

/// What a sweep needs to know of the physics.
struct CellRules {
  Kernel kernel;
  int size;
  bool homogeneous;  ///< Whether a uniform state cannot change on a fixed grid.
  /// Says where and how a tile that the kernel found unsound has failed.
  std::function<std::string(const Tile&, const Workspace&, const Pace&)> diagnose;
};

/// Runs a kernel over a run of cells, tile by tile, on all threads.
class Sweep {
 public:
  Sweep(CellRules rules, std::vector<Worker>& workers);

  /// `whole` is the stage on all `cells` as one tile. Its halos and ghosts must be filled.
  SweepResult run(const Tile& whole, std::int64_t cells, const FusedStage* second = nullptr);
  /// Takes the stage for only the `count` cells next to an end (0 is the left), into scratch rows.
  /// Returns the nearest of them, unless one is unsound.
  std::optional<Rows> peek(const Tile& whole, std::int64_t cells, int side, int count);

  /// Runs one of at most tile_cells(), under the caller's FlushToZero. `result` may be null.
  void one_tile(const Tile& tile, SweepResult* result) const;
  [[nodiscard]] const Kernel& kernel() const { return rules_.kernel; }
  [[nodiscard]] int tile_cells() const { return tile_cells_; }
  /// What that tile left in the scratch rows.
  [[nodiscard]] const Workspace& workspace() const { return own_worker().work; }

  /// Whether it starts threads itself for so many cells. If not, any thread of a team may call it.
  [[nodiscard]] bool shares_tiles(std::int64_t cells) const;

 private:
  /// One call of run().
  struct Job {
    const Tile& whole;
    std::int64_t cells;
    const FusedStage* second;
  };

  [[nodiscard]] Worker& own_worker() const;
  void run_tiles(Worker& worker, int thread, int threads, const Job& job);
  void advance(Worker& worker, const Job& job, std::int64_t from, int count);
  bool copy_if_steady(Worker& worker, const Job& job, std::int64_t from, int count);
  void place(Tile& tile, const Job& job, std::int64_t from, int count) const;
  void launch(const Tile& tile, const Workspace& work, SweepResult* result) const;

  CellRules rules_;
  int tile_cells_;
  std::vector<Worker>& workers_;
  ThreadWatch watch_;
};

}  // namespace brink
