#pragma once

#include "adapt/hierarchy.hpp"
#include "brink/systems/scheme.hpp"
#include "cells/halo.hpp"
#include "cells/sweep.hpp"
#include "network/extrapolation.hpp"
#include "network/node.hpp"
#include "network/rotation.hpp"
#include "network/step.hpp"

namespace brink {

/// A scheme, and how it lays out a reach's cells.
struct ReachScheme : Scheme {
  bool periodic = false;
  int buffers = 2;  ///< Copies of the cells.
  int halo = 2;
};

[[nodiscard]] EndWidths end_widths(const Grid& grid, Side side);
[[nodiscard]] Grid grid_for(const Domain& domain, ranks::Range range, const Scope& scope,
                            const ReachScheme& scheme);

/// A system on a grid between two ends: this rank's cells, and the geometry at each stage of a
/// step. It shows its cells to the nodes at its ends, and takes their fluxes. Sides
/// are 0 for the left and 1 for the right. Nothing changes until accept().
class Reach {
 public:
  /// Local. Throws InputError.
  Reach(const Communicator& ranks, std::shared_ptr<System> system, const Domain& domain,
        const Scope& scope, const ReachScheme& scheme, Step& step);
  /// Local. Takes the kernel, once the system is calibrated.
  void prepare(const Kernel& kernel, std::vector<Worker>& workers);
  /// `terminus` is null unless this rank has the cells next to that end.
  void attach(Side side, Terminus* terminus, bool moves);

  [[nodiscard]] System& system() { return *system_; }
  [[nodiscard]] const System& system() const { return *system_; }
  [[nodiscard]] const Grid& grid() const { return levels_ ? levels_->leaves().grid() : grid_; }
  [[nodiscard]] const Geometry& geometry() const { return stages_[0]; }
  [[nodiscard]] double position(int side) const { return positions_[side].value; }
  [[nodiscard]] const Rows& cells() const {
    return levels_ ? levels_->leaves().rows() : buffers_[turns_.current];
  }
  [[nodiscard]] bool periodic() const { return scheme_.periodic; }
  [[nodiscard]] bool owns(int side) const { return owned_[side] != nullptr; }
  [[nodiscard]] bool starts_threads() const {
    return levels_ || sweep_->shares_tiles(grid_.range().count);
  }
  [[nodiscard]] bool moves() const { return moves_; }
  /// At the fraction y of the length.
  [[nodiscard]] Frame frame(double y) const;
  /// The conserved variables of this rank's j-th cell.
  [[nodiscard]] State conserved(std::int64_t j) const;
  /// Looks closely at a few cells, which change with `round`. Throws RunError.
  void audit(std::int64_t round) const;

  /// The time integral of each variable's flux through each end, on the rank that owns it.
  std::array<std::array<Compensated, max_fields>, 2> crossed{};
  /// After a step: whether enough of the first variable has crossed one to fill it to this value.
  [[nodiscard]] bool has_let_through(double least) const;

  void save(std::vector<double>& saved) const;
  void restore(const std::function<double()>& next);

  /// Local. Makes its cells the leaves of a hierarchy. grid() and cells() are then those leaves,
  /// and a step is that of one level.
  void adapt();
  [[nodiscard]] Hierarchy& levels() { return *levels_; }
  [[nodiscard]] const Hierarchy& levels() const { return *levels_; }
  /// Collective. As Hierarchy::build. The cells at both ends have `level`.
  void regrid(std::shared_ptr<const Mosaic> mosaic, int shared, int level);

  // In reach_step.cpp. The network calls these in turn, and steps the nodes between them.
  /// Shows the nodes the accepted state, from which a step or a switch begins.
  void begin();
  /// Sweeps the cells without a step, for their wave speeds and their faults.
  void survey();
  /// A step in one pass over the cells: what comes before the nodes' first stage, and the rest.
  /// Without `posts`, the caller must load() and unload() the halo between the two.
  void open_pass(bool posts);
  [[nodiscard]] Halo& halo() { return halo_; }
  void finish_pass();
  /// Or stage s of any step, and then its correction for the speeds that the nodes have found.
  void take_stage(int s);
  void follow_stage(int s);
  /// The same correction, for speeds that jumped at a start or a switch.
  void follow_jump();
  void set_speed(int s, int side, double speed);
  [[nodiscard]] const SweepResult& swept() const { return swept_; }
  [[nodiscard]] const Pace& pace() const { return swept_.pace; }
  void accept();

 private:
  friend class Convoy;

  [[nodiscard]] std::string diagnose(const Tile& tile, const Workspace& work,
                                     const Pace& pace) const;
  void recall(Tile& stage, double share);
  void look_ahead();
  void place(int s);
  void observe(int s, int buffer, const Geometry& geometry);
  void observe(int side, int s, const Rows& near, const Geometry& geometry);
  [[nodiscard]] Tile open_tile(int s, int in, int out) const;
  [[nodiscard]] Tile tile(int s, int in, int out);
  void post_halos(int buffer);
  void sweep(const Tile& stage, int in, int out, const FusedStage* second = nullptr);
  void change_frame(const Rows& rows, const Rows& before, double scale, const Geometry& to);
  [[nodiscard]] Rows nearest(int buffer, int side) const;
  void add_crossed(int side);

  std::shared_ptr<System> system_;
  ReachScheme scheme_;
  Step& step_;
  const Tableau& tableau_ = step_.tableau;
  Grid grid_;
  std::optional<RowStore> store_;  ///< Empty if a Convoy holds the cells.
  Halo halo_;
  std::unique_ptr<Sweep> sweep_;
  std::vector<Rows> buffers_;
  std::unique_ptr<Hierarchy> levels_;
  int level_ = 0;
  std::array<Terminus*, 2> owned_{};
  bool moves_ = false;
  double first_length_;
  std::array<Compensated, 2> positions_;
  Rotation turns_;

  // Of the step being attempted.
  std::vector<Geometry> stages_;
  std::vector<std::array<double, 2>> shifts_;   ///< How far each end has moved by each stage.
  Geometry unaccelerated_;                      ///< The last stage, had the ends kept their speeds.
  std::vector<std::array<EndFlux, 2>> fluxes_;  ///< What the cells receive in each stage.
  std::array<EndFlux, 2>
      opening_;  ///< Those of the first stage, once MUSCL-Hancock has their means.
  Tile pass_;
  FusedStage fused_;
  SweepResult swept_;
};

}  // namespace brink
