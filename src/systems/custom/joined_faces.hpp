#pragma once

#include "cells/coefficients.hpp"
#include "cells/row_store.hpp"
#include "systems/custom/typed_faces.hpp"

namespace brink {

/// The passes of all TypedFaces of one shape, compiled once. They read each cell's coefficients
/// from rows, so nothing that depends on x alone is worked out again.
struct JoinedPasses {
  /// The passes of a kernel, in the order in which they run.
  struct Order {
    explicit Order(const TypedFaces& faces);
    std::vector<const Pass*> all;
    std::size_t early;  ///< How many of them find the faces.
  };
  /// The shape of one, on a fixed grid.
  static Shape shape_of(const TypedFaces& faces, const Pass& pass);
  static Shape shape_at_ends(const TypedFaces& faces);

  /// `kinds` are the distinct kernels. A site is a cell of theirs, or the ghost next to an end.
  explicit JoinedPasses(std::span<const Joinable::Run* const> kinds);

  const TypedFaces& lead;
  const int size = lead.stage_.terms.size();
  RowList rows = lead.stage_.rows;
  const TileRows least_jumps = rows.add(size);  ///< Those that a probe looks into, at each face.
  // Of each end: the nearest cell's face, the end's own state, and the force between them.
  const TileRows faces = rows.add(size);
  const TileRows states = rows.add(size);
  const TileRows forces = rows.add(size);

  StandIns passes;
  Pass at_ends;  ///< Only a name for its stand-in.
  Coefficients of_cells{rows};
  Coefficients of_ends{rows};
  /// The rows of the geometry that the stage itself reads, and their values at each site.
  std::vector<std::pair<TileRow, std::vector<double>>> geometry;
  TileRows kept;  ///< All that must last from one call to the next.

 private:
  static Scratch locate(const Joinable::Run& kind);
  void compile_cells(std::span<const Joinable::Run* const> kinds);
  void compile_ends(std::span<const Joinable::Run* const> kinds);
  void list_kept();
};

/// TypedFaces on several runs in one row. Each has a ghost on either side, which holds its end's
/// state and lies at that end.
class JoinedFaces final : public JointKernel {
 public:
  /// A run, and where the JoinedPasses have its kernel's coefficients.
  struct Member {
    const Tile& whole;
    std::size_t kind;
    std::size_t first_site;
  };
  /// The entries that runs take together, unless one needs more. Longer rows would crowd the nodes
  /// out of the second-level cache.
  static constexpr int room = most_tile_cells / 2;

  JoinedFaces(std::shared_ptr<const JoinedPasses> compiled, std::span<const Member> members);

  [[nodiscard]] std::size_t runs() const override { return runs_.size(); }
  [[nodiscard]] Pace advance(const Tile& all, const EndRows& ends, const Workspace& work) override;
  [[nodiscard]] bool is_sound(std::size_t run) const override { return runs_[run].sound; }

 private:
  /// One end of a run, by its entries.
  struct Edge {
    int cell;
    int ghost;
    int face;
    double beyond;  ///< The ghost's width over the cell's.
  };

  struct Run {
    int first;  ///< The entry of its first cell.
    int count;
    const WaveProbe* probe;
    bool sound = true;
  };

  [[nodiscard]] Scratch open() const;
  void reconstruct(const Scratch& scratch, const Tile& all) const;
  void extend(const Scratch& scratch, const TileRows& rows) const;
  void meet_at_faces(const Scratch& scratch, const Tile& all) const;
  void impose_ends(const Scratch& scratch, const EndRows& ends) const;
  [[nodiscard]] Pace finish(const Scratch& scratch, const Tile& all, const EndRows& ends,
                            const Workspace& work);

  std::shared_ptr<const JoinedPasses> shared_;
  const JoinedPasses& compiled_ = *shared_;
  const TypedFaces& lead_ = compiled_.lead;
  const terms::TileStage& stage_ = lead_.stage_;
  int count_;  ///< Of the entries.
  RowStore store_;
  RowLayout layout_{count_, std::vector<double*>(compiled_.rows.count()), &compiled_.passes};
  std::vector<Run> runs_;
  std::vector<Edge> edges_;  ///< Two a run.
  std::vector<int> ghosts_;
};

}  // namespace brink
