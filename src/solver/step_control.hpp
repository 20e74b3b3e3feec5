#pragma once

#include "solver/network.hpp"

namespace brink {

/// Chooses each step as Skevington (2021) does, rejects those that turn out too long or fail, and
/// lands on the ends' switches. All but the accessors is collective.
class StepControl {
 public:
  static constexpr double no_ceiling = std::numeric_limits<double>::max();
  /// A step is tried at this share of the longest that the last one would have allowed.
  static constexpr double safety = 0.95;

  /// Starts the ends. Throws InputError.
  StepControl(const Case& problem, Network& network);

  /// As Simulation::step.
  int step(double limit, int request);

  /// On an adaptive grid: its steps are now 2^-level of the coarsest, which is `gained` levels
  /// finer than before, and other levels allow it none longer than `cap`. `why` is any fault that
  /// has set that.
  void pace(int gained, int level, double cap, const std::string& why);
  /// Looks closely at a few cells, which change with `round`. Throws RunError.
  void audit(std::int64_t round) const;

  [[nodiscard]] double next_step() const;
  [[nodiscard]] std::int64_t steps() const { return steps_; }
  [[nodiscard]] std::int64_t rejected_steps() const { return rejected_; }

  [[nodiscard]] std::vector<double> save() const;
  void restore(std::span<const double> saved);

  std::vector<Event> events;

 private:
  [[nodiscard]] double longest_step(const Verdict& verdict) const;
  void adopt(const Verdict& verdict);
  void check_progress();
  Verdict locate_switch(double dt, Verdict beyond, int request);
  void take_switches();
  [[noreturn]] void fail(const std::string& cause) const;

  const Case& problem_;
  double courant_;
  Network& network_;
  double longest_ = 0;  ///< The longest step that the last one would have allowed.
  double ceiling_;      ///< Keeps the steps short for a while after a failure.
  double cap_ = no_ceiling;
  std::string cap_cause_;
  int level_ = 0;
  std::string last_failure_;
  double margin_ = 0;
  std::int64_t steps_ = 0;
  std::int64_t rejected_ = 0;
  std::int64_t creeping_steps_ = 0;
  std::int64_t step_of_last_switch_ = 0;
  std::int64_t chatter_ = 0;
};

}  // namespace brink
