#pragma once

#include "network/convoy.hpp"
#include "solver/assembly.hpp"

namespace brink {

/// The first number of a saved state, which names the order of the rest. Layout 1 lacks what has
/// crossed the ends, which then counts from the restart.
inline constexpr int state_layout = 2;

/// What all ranks learn of an attempted step.
struct Verdict {
  double crossing = 0;
  double decay = 0;
  double margin = 0;  ///< Positive where a node must switch.
  bool failed = false;
  bool again = false;  ///< Whether an end wants the same step in finite form.
  bool fatal = false;
  bool new_mode = false;  ///< Whether the flow has put a type into another of its modes.
  int request = 0;
};

/// Takes one Runge-Kutta step of all reaches and nodes. All but the accessors is collective.
class Network {
 public:
  /// Sets the initial state. Throws InputError.
  Network(const Communicator& ranks, const Case& problem);

  /// Puts the nodes on their laws. Throws InputError.
  std::vector<Event> start();
  /// Shows the nodes the accepted state.
  void show_cells();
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
  /// Throws RunError if a reach has shrunk below this share of its first length.
  void check_lengths(double least_share) const;
  /// Looks closely at a few cells, which change with `round`. Throws RunError.
  void audit(std::int64_t round) const;

  [[nodiscard]] const Assembly& parts() const { return parts_; }
  [[nodiscard]] Assembly& parts() { return parts_; }
  [[nodiscard]] const Step& step() const { return parts_.step; }
  /// How many of this rank's reaches are in no Convoy.
  [[nodiscard]] std::size_t unjoined_reaches() const { return in_turn_.size() + together_.size(); }
  void measure_costs() { parts_.step.timed = true; }

  // In saved_network.cpp.
  [[nodiscard]] std::vector<double> save() const;
  /// `format` is that of the checkpoint. show_cells() must follow.
  void restore(std::span<const double> saved, int format);
  /// The same state as save() has, but only this rank's, and the return to it.
  [[nodiscard]] std::vector<double> mark() const;
  void rewind(std::span<const double> marked);

 private:
  std::vector<Event> restart(const std::function<std::vector<Transition>(HeldNode&)>& action);
  void unite_bounds();

  // In network_step.cpp.
  /// On each convoy, and each reach that is in none. The second shares them among the threads.
  template <class Work>
  void for_each_in_turn(const Work& work);
  template <class Work>
  void for_reaches(const Work& work);
  void observe();
  void begin(bool again);
  void step_nodes(int s);
  void share_speeds(int s);
  void take_speeds(int s, const double* speeds);
  Verdict agree(int s, int request);
  void widen_bounds();

  Assembly parts_;
  const Communicator& ranks_ = parts_.ranks;
  Step& step_ = parts_.step;
  calm::Nodes& calm_ = parts_.calm;
  bool one_pass_;
  bool halos_ride_;  ///< Whether they go with the ends' speeds, which saves a message a step.
  std::vector<Node*> mine_;
  std::vector<Reach*> in_turn_;   ///< Those that start threads or exchange halos.
  std::vector<Reach*> together_;  ///< Those that the threads share out.
  std::vector<Convoy> convoys_;   ///< They share these out too.
  int threads_ = 1;
  ThreadWatch watch_;
  std::vector<System*> bounded_;
  std::vector<double> shared_;  ///< What the ranks last reduced.
};

}  // namespace brink
