#pragma once

#include <limits>
#include <span>

#include "boundary/instant.hpp"
#include "brink/dae/stepper.hpp"

namespace brink {

struct Transition {
  int from;
  int to;
};

/// Why a step cannot be accepted. A shorter one may succeed, unless the failure is fatal.
struct Failure {
  std::string cause;
  bool fatal = false;
};

/// What an end reports of a finished step.
struct EndReport {
  Pace pace;
  double margin = -std::numeric_limits<double>::infinity();  ///< Positive where it must switch.
  std::optional<double> tracer;  ///< Where its law may bring in new values.
};

/// One end of the domain. Every rank has both, for their names; only the rank next to one steps it.
/// A step is begin(), then for each stage observe() of the next instant and stage(), then finish(),
/// and accept() if it is kept.
class End {
 public:
  /// Throws InputError.
  End(Side side, const EndSpec& spec, const System& system, const Scope& scope,
      const EndScheme& scheme, const EndWidths& widths);
  End(const End&) = delete;
  End& operator=(const End&) = delete;

  [[nodiscard]] const Law& law() const { return setting_.law; }
  [[nodiscard]] int mode() const { return setting_.mode; }

  /// `cells` points to the nearest cell.
  void observe(int s, const Geometry& geometry, double x, const Rows& cells);

  /// Starts from the stored variables that the initial formulas give at the end, which must have
  /// observed instant 0. A dry end holds `dry_tracer`, if there is one. Throws InputError.
  std::vector<Transition> start(const State& stored, std::optional<double> dry_tracer);
  /// Takes the switches that are due at instant 0. Throws RunError.
  std::vector<Transition> take_switches();
  /// The report for instant 0.
  EndReport report();

  void begin(double dt);
  void stage(int s);
  /// The speed at stage s, or the first one after a failure.
  [[nodiscard]] double speed(int s) const;
  /// Writes the ghost cells of stage s beyond `cells`, and returns the flux through the end.
  [[nodiscard]] EndFlux close(int s, const Rows& cells) const;
  [[nodiscard]] EndFlux flux(int s) const { return instants_[s].flux(value(s)); }
  EndReport finish();
  [[nodiscard]] const std::optional<Failure>& failure() const { return failure_; }
  void accept();

  /// At the last accepted step.
  [[nodiscard]] double speed() const { return instants_[0].speed(kept_.z); }
  [[nodiscard]] State fields(const Frame& at) const;
  [[nodiscard]] double state(int k) const { return kept_.z[law().waves + k]; }

  [[nodiscard]] std::vector<double> save() const;
  void restore(const std::function<double()>& next, int format);

 private:
  /// What one step hands to the next.
  struct Memory {
    Vector z{};
    DaeStepper::History history{};
    Regime regime{};
    int mismatched_steps = 0;
  };

  [[nodiscard]] const Vector& value(int s) const { return failure_ ? kept_.z : stepper_.value(s); }
  void limit(int s);
  /// One bit for each end variable that the equations which apply set.
  [[nodiscard]] unsigned imposed() const;
  [[nodiscard]] bool imposes_tracer() const;
  [[nodiscard]] std::string explain(Outcome outcome, Instant& instant, const Vector& z);
  [[nodiscard]] std::optional<Regime> regime_at(Instant& instant, const Vector& z);
  /// Follows regime_at() of the same state.
  [[nodiscard]] std::optional<std::string> check_count(Instant& instant, const Vector& z) const;
  [[nodiscard]] const Switch* due_switch(Instant& instant, const Vector& z, double& margin);
  [[nodiscard]] double decay(Instant& instant, const Vector& z);
  [[nodiscard]] EndReport report(Instant& instant, const Vector& z);
  [[nodiscard]] std::string located(const std::string& cause) const;

  // In drying.cpp.
  [[nodiscard]] bool dries(const Vector& z) const;
  [[nodiscard]] bool holds_when_dry(Instant& instant, const Vector& z) const;
  [[nodiscard]] bool stranded(const Instant& instant, const Vector& z) const;
  bool stays_dry(int s);
  bool flood(Instant& instant, Vector& z);

  // In stages.cpp.
  void set_cell_rates(int s);
  void recombine(int s, const Vector& change, Vector& z) const;

  // In restart.cpp.
  [[nodiscard]] Outcome project(Instant& instant, Vector& z);
  [[nodiscard]] bool opens_vacuum(Instant& instant, Vector& z);
  void move_to_nearest(Instant& instant, const Vector& wanted, Vector& z);
  void guess_speed(Vector& z);
  std::vector<Transition> settle_mode(bool starting);

  EndSetting setting_;
  const Tableau& tableau_;
  DaeStepper stepper_;
  std::vector<Instant> instants_;
  Memory kept_;
  Memory pending_;
  Waves waves_{};         ///< What regime_at() last found.
  bool pressed_ = false;  ///< Whether it found a shock that leaves, or a stranded end.
  std::optional<double> first_speed_;
  std::optional<Failure> failure_;
  double dt_ = 0;
  double crossing_ = 0;
};

}  // namespace brink
