#pragma once

#include "solver/adaptive_grids.hpp"
#include "solver/step_control.hpp"

namespace brink {

/// Steps adaptive grids in cycles. A cycle is one step of the coarsest cells, with all the shorter
/// ones of finer cells, on one grid. All but the accessors is collective.
///
/// StepControl chooses the steps of the nodes' level, as on a uniform grid. Coarser levels catch up
/// after those, and finer ones divide them. A cycle that proves too long for any of them, or whose
/// grid proves too coarse, is taken again.
class CycleControl {
 public:
  /// Throws InputError.
  CycleControl(const Case& problem, Network& network, StepControl& control);

  /// As Simulation::step.
  int step(double limit, int request);

  [[nodiscard]] double next_step() const;
  [[nodiscard]] std::int64_t cycles() const { return cycles_; }
  [[nodiscard]] std::int64_t rejected_cycles() const { return rejected_; }

  /// What follows the rest of a saved state. It ends with its own length.
  [[nodiscard]] std::vector<double> save() const;
  /// A saved state without that. Throws InputError.
  [[nodiscard]] static std::span<const double> without_grid(std::span<const double> state);
  /// Makes room for the cells of a saved state. Throws InputError.
  void reshape(std::span<const double> state);
  /// Once the cells have been filled, and the time and the steps restored.
  void restore();

 private:
  /// What the levels report of a cycle.
  struct Outcome {
    double longest = 0;  ///< The step that they would have allowed to level 0.
    bool too_long = false;
    std::string fault{};
  };

  template <class Work>
  void for_levels(const Work& work);
  [[nodiscard]] int substeps(int level) const;
  void set_pace();
  void advance_coarse(int level);
  void advance_fine(int level, double time, double dt);
  void advance_finer(int level, double time, double dt);
  [[nodiscard]] Outcome outcome() const;
  [[noreturn]] void give_up(const std::string& message);

  const Case& problem_;
  Network& network_;
  Assembly& parts_ = network_.parts();
  StepControl& control_;
  AdaptiveGrids& grids_ = *parts_.grids;
  // Steps of level 0, of which level l's are 2^-l.
  double longest_ = 0;
  double ceiling_;  ///< Keeps the cycles short for a while after a failure.
  std::string last_fault_;
  int paced_ = 0;  ///< The level to whose steps `control_` is scaled.
  std::int64_t cycles_ = 0;
  std::int64_t rejected_ = 0;

  // Of the cycle being taken.
  double limit_ = 0;
  int request_ = 0;
  std::vector<std::vector<Geometry>> starts_;  ///< Of each level's step, for each reach.
};

}  // namespace brink
