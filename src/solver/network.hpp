#pragma once

#include <deque>

#include "brink/solver/simulation.hpp"
#include "solver/plan.hpp"

namespace brink {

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

/// Reaches and the junctions between them, and one Runge-Kutta step of them all. A case's domain is
/// one reach, with a junction at each end unless it is periodic. All but the accessors is
/// collective.
class Network {
 public:
  /// Sets the initial state. Throws InputError.
  Network(const Communicator& ranks, const Case& problem, std::unique_ptr<System> system,
          const Plan& plan);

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

  [[nodiscard]] const Communicator& ranks() const { return ranks_; }
  /// The case's domain.
  [[nodiscard]] const Reach& reach() const { return reaches_.front(); }
  [[nodiscard]] const Step& step() const { return step_; }
  void measure_costs() { step_.timed = true; }

  [[nodiscard]] std::vector<double> save() const;
  /// `format` is that of the checkpoint.
  void restore(std::span<const double> saved, int format);

 private:
  /// A junction, and where its port is.
  struct Node {
    std::unique_ptr<Junction> junction;
    Reach& reach;
    std::size_t reach_number;
    Side side;
    int owner;  ///< The rank that steps it.
    bool mine;
    State first_value;                 ///< What the initial formulas give there.
    std::optional<double> when_dry{};  ///< The same for the bounded variable, if it starts dry.
  };

  std::vector<Event> restart(const std::function<std::vector<Transition>(Node&)>& action);
  void begin(bool again);
  void step_junctions(int s);
  void share_speeds(int s);
  Verdict agree(int s, int request);
  void widen_bounds();

  Communicator ranks_;
  bool one_pass_;
  Step step_;
  std::vector<Worker> workers_;  ///< One a thread.
  std::deque<Reach> reaches_;
  std::vector<Node> nodes_;
  std::vector<double> shared_;  ///< What the ranks last reduced.
};

/// Collective. The ends, the totals and the gauges at the present time. In sampling.cpp.
Sample take_sample(const Network& network, const Case& problem);

}  // namespace brink
