#pragma once

#include <chrono>
#include <memory>

#include "brink/solver/simulation.hpp"
#include "cells/halo.hpp"
#include "cells/sweep.hpp"
#include "network/junction.hpp"
#include "solver/plan.hpp"

namespace brink {

/// A sum that keeps what rounding drops, so that 1e8 small terms do not make it drift.
struct Compensated {
  double value = 0;
  double remainder = 0;

  [[nodiscard]] Compensated plus(double term) const {
    const double whole = remainder + term;
    const double sum = value + whole;
    const double added = sum - value;
    return {sum, (value - (sum - added)) + (whole - added)};
  }
};

/// What all ranks learn of an attempted step.
struct Verdict {
  double crossing = 0;
  double decay = 0;
  double margin = 0;  ///< Positive where an end must switch.
  bool failed = false;
  bool again = false;  ///< Whether an end wants the same step in finite form.
  bool fatal = false;
  bool new_mode = false;  ///< Whether the flow has put a type into another of its modes.
  int request = 0;
};

/// The cells and the ends, and one Runge-Kutta step of both. All but the accessors is collective.
class Integrator {
 public:
  /// Sets the initial state. Throws InputError.
  Integrator(const Case& problem, std::unique_ptr<System> system, const Plan& plan);

  /// Puts the ends on their laws. Throws InputError.
  std::vector<Event> start();
  /// The verdict on the present state, without a step.
  Verdict survey();
  /// Tries a step of `dt`, which ends at `until`. Nothing changes until accept().
  Verdict attempt(double dt, Compensated until, int request);
  void accept();
  /// Why the last attempt or survey failed.
  [[nodiscard]] std::string failure() const;
  /// Takes the switches that are due. Throws RunError.
  std::vector<Event> take_switches();
  /// The changes of mode that the flow made in the last accepted step.
  std::vector<Event> new_modes();

  [[nodiscard]] const System& system() const { return *system_; }
  [[nodiscard]] const Grid& grid() const { return *grid_; }
  [[nodiscard]] const Compensated& time() const { return time_; }
  [[nodiscard]] const Compensated& attempted_time() const { return until_; }
  [[nodiscard]] const Geometry& geometry() const { return stages_[0]; }
  [[nodiscard]] double position(int side) const { return positions_[side].value; }
  /// The time integral of variable m's flux through an end, on the rank that owns it.
  [[nodiscard]] double crossed(int side, int m) const { return crossed_[side][m].value; }
  [[nodiscard]] const Rows& cells() const { return buffers_[current_]; }
  /// Null on a periodic domain.
  [[nodiscard]] const End* end(int side) const { return ends_[side].get(); }
  [[nodiscard]] bool owns(int side) const { return owned_[side] != nullptr; }
  [[nodiscard]] Frame frame(double y) const;
  /// The conserved variables of this rank's j-th cell.
  [[nodiscard]] State conserved(std::int64_t j) const;

  [[nodiscard]] std::vector<double> save() const;
  /// `format` is that of the checkpoint.
  void restore(std::span<const double> saved, int format);

  Costs costs;
  bool timed = false;

 private:
  Verdict take_step(bool again, int request);
  void look_ahead(const Tile& stage);
  void one_pass();
  void stage_by_stage();
  void place(int s);
  void set_speeds(int s, const std::array<double, 2>& speeds);
  void share_speeds(int s);
  void observe(int s, const Rows& cells, const Geometry& geometry);
  void observe(int side, int s, const Rows& near, const Geometry& geometry);
  void step_ends(int s);
  [[nodiscard]] Tile tile(int s, const Rows& in, const Rows& out);
  void sweep(const Tile& stage, const FusedStage* second = nullptr);
  void change_frame(const Rows& cells, const Rows& depths, double scale, const Geometry& from,
                    const Geometry& to);
  [[nodiscard]] Rows nearest(const Rows& cells, int side) const;
  [[nodiscard]] int spare_buffer(int in, int remembered) const;
  Verdict agree(const std::array<EndReport, 2>& reports, int s, int request);
  std::vector<Event> restart(const std::function<std::vector<Transition>(End&)>& action);
  void add_crossed(int side);
  void lap(double& account);

  const Case& problem_;
  Plan plan_;
  const Tableau& tableau_;
  std::unique_ptr<System> system_;
  std::unique_ptr<Grid> grid_;
  std::unique_ptr<RowStore> store_;
  std::vector<Rows> buffers_;
  std::array<std::unique_ptr<End>, 2> ends_;
  std::array<End*, 2> owned_{};
  std::array<State, 2> first_values_{};
  std::array<std::optional<double>, 2> dry_tracers_{};
  std::unique_ptr<Sweep> sweep_;
  std::unique_ptr<Halo> halo_;
  bool moves_ = false;

  int current_ = 0;
  Compensated time_;
  std::array<Compensated, 2> positions_;
  std::array<std::array<Compensated, max_fields>, 2> crossed_{};

  // Of the step being attempted.
  double dt_ = 0;
  Compensated until_;
  std::vector<Geometry> stages_;
  std::vector<std::array<double, 2>> shifts_;   ///< How far each end has moved by each stage.
  Geometry unaccelerated_;                      ///< The last stage, had the ends kept their speeds.
  std::vector<std::array<EndFlux, 2>> fluxes_;  ///< What the cells receive in each stage.
  FusedStage fused_;
  int last_input_ = 0;
  int result_ = 0;
  SweepResult swept_;
  System::Bounds tracer_bounds_;
  std::chrono::steady_clock::time_point lap_start_;
};

}  // namespace brink
