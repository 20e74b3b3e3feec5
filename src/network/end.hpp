#pragma once

#include "brink/dae/stepper.hpp"
#include "dae/newton.hpp"
#include "network/calm/member.hpp"
#include "network/end_problem.hpp"
#include "network/instant.hpp"
#include "network/node.hpp"

namespace brink {

/// A node of one port.
///
/// A step that begins and ends calm has the differential form: the law and the characteristic
/// equations. Any other has the finite form: a boundary Riemann problem at each stage.
class End final : public Node, public Terminus, public calm::Member {
 public:
  /// `compiled` is the law of `spec`. Throws InputError.
  End(std::shared_ptr<const Law> compiled, const EndSpec& spec, const System& system,
      const Scheme& scheme, const EndWidths& widths, const std::shared_ptr<Newton>& newton);
  End(const End&) = delete;
  End& operator=(const End&) = delete;

  [[nodiscard]] int cells_read() const override { return port_.cells_read(); }
  [[nodiscard]] bool finite() const override { return port_.finite; }
  void observe(int s, const Geometry& geometry, double x, const Rows& cells) override {
    instants_[s].observe(geometry, x, cells, instants_[0]);
  }
  [[nodiscard]] EndFlux close(int s, const Rows& cells) const override {
    return instants_[s].port.close(value(s), cells);
  }
  [[nodiscard]] EndFlux flux(int s) const override { return instants_[s].port.flux(value(s)); }

  [[nodiscard]] Terminus& terminus(int /*port*/) override { return *this; }
  [[nodiscard]] calm::Member& member() override { return *this; }
  [[nodiscard]] bool moves() const override { return law().moves; }
  [[nodiscard]] const std::vector<std::string>& state_names() const override {
    return law().states;
  }
  [[nodiscard]] std::vector<std::string> mode_names() const override;
  void set_level(int level) override { port_.set_level(level); }
  std::vector<Transition> start(std::span<const PortStart> ports) override;
  std::vector<Transition> take_switches() override;
  [[nodiscard]] std::vector<Transition> new_mode() const override;
  EndReport report() override;
  void begin(double dt, bool again) override;
  void stage(int s) override;
  [[nodiscard]] double speed(int s) const override;
  EndReport finish() override;
  void accept() override;
  [[nodiscard]] double speed() const override { return instants_[0].port.speed(kept_.z); }
  [[nodiscard]] int mode() const override { return kept_.mode; }
  [[nodiscard]] double state(int k) const override { return kept_.z[law().waves + k]; }
  [[nodiscard]] State fields(int port, Frame& at) const override;
  [[nodiscard]] std::vector<double> save() const override;
  void restore(const std::function<double()>& next, int format, const Frame& at) override;

  // In calm/end_member.cpp.
  [[nodiscard]] std::optional<calm::Outline> outline(std::span<const double> places) const override;
  [[nodiscard]] const double* yield(bool again) override;
  void take_over(std::span<const Vector> values) override;
  void accept_calm(const Vector& z, const calm::Taken& step) override;

 private:
  /// What one step hands to the next.
  struct Memory {
    int mode = 0;
    Regime regime{};
    Vector z{};
    DaeStepper::History history{};
    bool finite = false;  ///< The form of the next step.
    bool sonic = false;
    State outside{};  ///< Beyond the end, in wave variables.
    double violated =
        0;  ///< How long the law has not held, in the times a wave takes to cross a cell.
  };

  [[nodiscard]] const Law& law() const { return *law_; }
  [[nodiscard]] const Vector& value(int s) const { return failure_ ? kept_.z : stepper_.value(s); }
  [[nodiscard]] bool takes_finite_form(bool again) const;
  void differential_stage(int s);
  void finish_differential(Instant& instant);
  /// Sets what the next step needs of the pending state. False if that has no waves.
  bool prepare_next(Instant& instant);
  [[nodiscard]] bool suits_differential(const Instant& instant) const;
  /// The waves that prepare_next() found.
  [[nodiscard]] OutwardWaves outward_waves(const Instant& instant) const;
  [[nodiscard]] bool imposes_bounded() const;
  [[nodiscard]] const Switch* due_switch(Instant& instant, const Vector& z, double& margin);
  [[nodiscard]] double decay(Instant& instant, const Vector& z);
  [[nodiscard]] EndReport report(Instant& instant, const Vector& z);

  // In finite_form.cpp.
  void advance_outside(int s);
  void finite_stage(int s);
  [[nodiscard]] State wave_variables(const Instant& instant, const Vector& z) const;
  [[nodiscard]] EndProblem pose(const Instant& instant, Instant& earlier, const Vector& z) const;
  void hold_outside(EndProblem& problem, const State& outside) const;
  [[nodiscard]] Resolution resolve(Instant& instant, EndProblem& problem, const State& inside,
                                   bool fresh);
  [[nodiscard]] Outcome jump(Instant& instant);
  void adopt(const Instant& instant, const Resolution& resolution);
  [[nodiscard]] Resolution resolve_from_cells(Instant& instant, EndProblem& problem, bool fresh);
  [[nodiscard]] Resolution from_thicker(Instant& instant, EndProblem& problem, State inside,
                                        bool fresh);
  [[nodiscard]] bool keeps_pattern(const Resolution& one) const;
  [[nodiscard]] Resolution in_vacuum(Instant& instant, EndProblem& problem, const State& mean);
  [[nodiscard]] std::optional<Resolution> without_waves(Instant& instant, const EndProblem& problem,
                                                        const State& extrapolated,
                                                        const State& mean);

  // In diagnosis.cpp.
  [[nodiscard]] bool violates_law(const Instant& instant) const;
  void refuse_violated_law(Instant& instant) const;
  [[nodiscard]] std::string complaint(Instant& instant) const;
  [[nodiscard]] std::string explain(Outcome outcome, Instant& instant, const Vector& z) const;
  [[nodiscard]] std::string located(const std::string& cause) const;

  // In plain_ends.cpp.
  [[nodiscard]] bool plain() const;
  void plain_stage(int s);
  void finish_plain(Instant& instant);
  [[nodiscard]] bool dries(const Vector& z) const;
  [[nodiscard]] std::optional<Regime> regime_at(const Instant& instant, const Vector& z) const;
  [[nodiscard]] Outcome project(Instant& instant, Vector& z);
  void move_to_nearest(Instant& instant, const Vector& wanted, Vector& z);

  // In stages.cpp.
  void set_cell_rates(int s);
  void recombine(int s, const Vector& change, Vector& z) const;

  // In restart.cpp.
  void guess_speed(Vector& z);
  std::vector<Transition> settle_mode(int first_mode, bool starting);
  void refuse_singular_law();

  std::shared_ptr<const Law> law_;
  EndSetting setting_;
  Port& port_ = setting_.port;
  const Tableau& tableau_;
  DaeStepper stepper_;
  Newton& newton_;  ///< The stepper keeps it alive.
  std::vector<Instant> instants_;
  Memory kept_;
  int former_mode_ = 0;
  std::optional<double> first_speed_;

  // Of the step being attempted.
  Memory pending_;
  Resolution resolution_;       ///< The last, if the step has solved any.
  std::vector<State> outside_;  ///< At each stage.
  Waves waves_{};
  double dt_ = 0;
  double crossing_ = 0;
};

}  // namespace brink
