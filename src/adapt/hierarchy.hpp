#pragma once

#include "adapt/halving.hpp"
#include "adapt/leaves.hpp"
#include "adapt/roughness.hpp"
#include "brink/systems/scheme.hpp"
#include "cells/sweep.hpp"

namespace brink {

/// The cells of a level that lie between the next finer and the next coarser, or an end. They are
/// enough for an end's stencil, and for all that the coarser level reads.
inline constexpr int rim_cells = 8;

/// The cells on each side that a whole step reads.
constexpr int step_reach(const Scheme& scheme) {
  return scheme.stepping == Stepping::hancock ? 2 : 4;
}

/// Nothing beyond this many cells of level 0 can affect a cell in one cycle: a step's reach, as
/// much again for the ghosts of finer levels, and the stencils that halve, join and judge cells.
constexpr int margin_cells(const Scheme& scheme) { return 2 * step_reach(scheme) + 8; }

/// What the steps that a level has taken in a cycle report.
struct LevelPace {
  double rate = 0;  ///< The reciprocal of the longest step that they would have allowed.
  double used = 0;  ///< The largest share of its own limit that any took.
};

/// The levels of an adaptive reach, as patches of equal cells.
///
/// A patch's ghosts are halves of its parent's cells, deep enough to last the parent's whole step,
/// and are stepped with it. So levels need no interpolation in time, and may be stepped in any
/// order. The parent's cells beside it then get the finer fluxes in place of their own.
///
/// A rank also steps a margin of its neighbours' cells, and so sends nothing until the cycle ends.
class Hierarchy {
 public:
  /// Which copies of a level's cells a stage reads and writes.
  struct Buffers {
    int base;
    int in;
    int out;
  };

  /// Starts with level 0 alone, shared as `ranks` shares it. The caller fills leaves().
  Hierarchy(const Communicator& ranks, const System& system, const Scheme& scheme, Sweep& sweep,
            std::int64_t cells, bool periodic, bool moves);

  [[nodiscard]] const Communicator& ranks() const { return ranks_; }
  [[nodiscard]] Leaves& leaves() { return leaves_; }
  [[nodiscard]] const Leaves& leaves() const { return leaves_; }
  /// Of the patches, which may differ from that of the leaves until accept().
  [[nodiscard]] const Mosaic& mosaic() const { return *layout_.mosaic; }

  [[nodiscard]] Layout layout_of(std::shared_ptr<const Mosaic> mosaic, int shared) const {
    return balanced(std::move(mosaic), ranks_.count(), shared, margin_cells(scheme_));
  }
  /// Collective. Lays out patches, and fills their buffer 0 from the leaves. No leaf may lose more
  /// than one level. `shared` is as for balanced().
  void build(std::shared_ptr<const Mosaic> mosaic, int shared, const Geometry& at);
  /// Makes the patches' cells the leaves.
  void accept();

  // In hierarchy_step.cpp. A level that this rank lacks is passed over.
  /// Fills a level's ghosts from its parent, before the parent's step.
  void open(int level, const Geometry& at);
  /// Says how many more steps the level will take on those ghosts, after its next.
  void expect(int level, int more_steps);
  /// One stage of a level's leaves. `stage` lacks its rows and its extent.
  SweepResult sweep(int level, Tile stage, Buffers buffers);
  /// The same for the `count` cells next to an end, as Sweep::peek.
  std::optional<Rows> peek(int level, Tile stage, int buffer, int side, int count);
  /// Keeps the step that the last stages made.
  void commit(int level, int buffer, double dt, const Pace& pace);
  /// A whole step of a level that meets no end. With dt = 0 it only takes the pace, of any level.
  void step(int level, const Geometry& from, const Geometry& to, double dt);
  /// Once a level and its parent have reached the same time, makes the parent agree with it.
  void close(int level, const Geometry& at);

  /// The cell next to an end, which must be this rank's.
  [[nodiscard]] Rows nearest(int level, int buffer, int side) const;
  [[nodiscard]] LevelPace pace(int level) const;
  /// Where and how a cell of this rank's first failed since build(). Empty if none has.
  [[nodiscard]] const std::string& fault() const { return fault_; }

  // In hierarchy_roughness.cpp.
  /// Raises `largest` to the magnitudes of this rank's conserved variables.
  void measure(double scale, std::span<double> largest) const;
  /// The roughness of this rank's leaves, against the largest values anywhere.
  [[nodiscard]] std::vector<Roughness> roughness(const Geometry& at, const State& largest);

 private:
  /// Where a patch meets coarser cells.
  struct Edge {
    bool present = false;
    // Time integrals of the flux there.
    State coarse{};
    State step{};  ///< Of the patch's last step.
    State fine{};  ///< Of those that it has kept since open().
    std::optional<std::array<Halving::Ground, 4>> ground{};  ///< Under its ghosts.
  };
  struct Patch {
    ranks::Range cells;
    std::int64_t origin = 0;  ///< Where its level's cell 0 would lie in the rows.
    std::size_t parent = 0;
    std::array<Edge, 2> edges{};
  };
  /// Leaves in a row, and what lies beyond each side of them.
  struct Strip {
    enum Beyond : std::uint8_t { coarser, finer, end, unknown };
    ranks::Range cells;
    std::int64_t origin = 0;
    std::array<Beyond, 2> beyond{};
    std::array<State*, 2> crossed{};
  };
  struct Level {
    std::vector<Patch> patches;
    std::vector<Strip> strips;
    int current = 0;
    int more_steps = 0;
    LevelPace pace;
  };

  void lay_patches(ranks::Range window);
  void lay_strips(int level, ranks::Range window);
  void fill(const Leaves::Window& old, const Geometry& at);
  /// Calls visit(patch, cells) for the part of `cells` in each patch of a level.
  template <class Visit>
  void for_patches(int level, ranks::Range cells, const Visit& visit) const;
  [[nodiscard]] Rows rows(int buffer, std::int64_t place) const;
  [[nodiscard]] Rows cell(int level, const Patch& patch, std::int64_t i) const {
    return rows(levels_[level].current, patch.origin + i);
  }
  [[nodiscard]] ranks::Range own(int level) const { return halves(own_, level); }
  /// Of a cell that may lie beyond a ring's seam.
  [[nodiscard]] std::int64_t wrapped(int level, std::int64_t i) const;
  [[nodiscard]] Span span(int level, std::int64_t i, const Geometry& at) const;
  [[nodiscard]] Halving::Ground ground(int level, std::int64_t i, const Geometry& at) const;
  void join_edges(int level);

  void aim(Tile& tile, int level, Buffers buffers, std::int64_t origin, std::int64_t first) const;
  void sweep_part(int level, const Strip& strip, ranks::Range part, Tile& tile, Buffers buffers,
                  SweepResult* result);
  void note_crossed(const Tile& tile, int face, double weight, bool first, State& crossed) const;

  Communicator ranks_;
  const System& system_;
  Scheme scheme_;
  Sweep& sweep_;
  bool periodic_;
  bool moves_;
  int variables_;
  int buffers_;
  Halving halving_;
  Leaves leaves_;
  Layout layout_;
  ranks::Range own_;
  GrowingRows store_;
  std::array<Rows, 3> starts_{};  ///< Of each buffer.
  std::vector<Level> levels_;
  std::string fault_;
};

template <class Visit>
void Hierarchy::for_patches(int level, ranks::Range cells, const Visit& visit) const {
  if (level >= std::ssize(levels_)) return;
  const std::vector<Patch>& patches = levels_[level].patches;
  auto patch = std::partition_point(patches.begin(), patches.end(), [&](const Patch& one) {
    return one.cells.end() <= cells.first;
  });
  for (; patch != patches.end() && patch->cells.first < cells.end(); ++patch)
    visit(*patch, overlap(patch->cells, cells));
}

inline Rows Hierarchy::rows(int buffer, std::int64_t place) const {
  // Not shifted(), whose two copies stall: this is called for single cells, at every step.
  Rows result{};
  for (int m = 0; m < variables_; ++m) result[m] = starts_[buffer][m] + place;
  return result;
}

}  // namespace brink
