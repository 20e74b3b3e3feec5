#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "brink/base/small.hpp"
#include "brink/internal/base/costs.hpp"
#include "brink/parallel/ranks.hpp"
#include "brink/solver/case.hpp"

namespace brink {

/// Stands for a value that is not there, such as a field that a reach's system lacks. It is
/// netCDF's own fill value for doubles.
inline constexpr double absent_value = 9.969209968386869e36;

struct Event {
  double time = 0;
  Side end = left_side;
  std::string from{};
  std::string to{};
  std::string node{};  ///< In a network, in place of `end`.

  /// "left", "right", or the node's name.
  [[nodiscard]] std::string name() const;
  /// "the left end", or "the node 'weir'".
  [[nodiscard]] std::string place() const;
};

struct EndSample {
  double x = 0;
  double xdot = 0;
  State fields{};
  std::vector<double> states{};
  int mode = 0;  ///< An index into Names::modes.
  /// For each conserved variable, the time integral of the flux that the cells received through
  /// this end, positive towards larger x. It is 0 at the seam of a periodic domain.
  State crossed{};
  State conserved{};
};

/// The series at one time. It is the same, bit for bit, on any ranks.
struct Sample {
  double time = 0;
  std::array<EndSample, 2> ends{};
  State totals{};
  std::vector<std::optional<State>> gauges{};  ///< Fields; empty while outside the domain.
  std::vector<State> gauges_conserved{};       ///< Zero while outside.
  /// A network's, in place of `ends`, by their paths in an output: "nodes/mode", "nodes/xdot" and
  /// "nodes/STATE" for each node; "ports/x", "ports/FIELD" and "ports/crossed/VARIABLE" for each
  /// port, which is twice its reach's number plus its Side.
  std::map<std::string, std::vector<double>> series{};
};

struct Names {
  std::vector<std::string> fields{};     ///< h, u, phi, bed; rho, u, p; a custom system's own.
  std::vector<std::string> conserved{};  ///< h, hu, hphi, bed; rho, momentum, energy. As many.
  std::array<std::vector<std::string>, 2> states{};
  std::array<std::vector<std::string>, 2> modes{};
  /// The conserved variables that outputs hold beside the fields, where a case has named those.
  std::vector<int> also{};
  /// Of all the nodes of a network. Its `fields` are those of all its systems, with their `also`.
  std::vector<std::string> node_states{};
  std::vector<std::string> node_modes{};
};

/// The cells that a rank has of one reach. A network numbers its cells through all its reaches.
struct ReachCells {
  std::size_t reach = 0;
  const System* system = nullptr;
  ranks::Range whole{};
  ranks::Range mine{};
  std::array<double, 2> ends{};  ///< Their x.
};

/// A case being solved. Every rank of its communicator makes one. Members marked "collective" must
/// be called by all of them alike, and throw the same error on all; the rest are local.
class Simulation {
 public:
  /// Collective. Sets the initial state and starts the ends. Throws InputError.
  explicit Simulation(const Case& problem, const Communicator& communicator = {});
  ~Simulation();
  Simulation(const Simulation&) = delete;
  Simulation& operator=(const Simulation&) = delete;

  /// Bytes that a cell will need, without allocating any.
  static double bytes_per_cell(const Case& problem);
  /// Of all cells and ranks, however far an adaptive grid is refined.
  static double most_bytes(const Case& problem);

  /// Collective. Takes one accepted step, which ends at `limit` exactly or before it. Returns the
  /// largest `request` (0 or more) of any rank, so that ranks agree to stop at no extra cost.
  /// Throws RunError, and then still holds the last accepted state.
  int step(double limit, int request = 0);
  /// Collective. Steps until time() is `target`.
  void advance_to(double target);

  [[nodiscard]] const Case& problem() const;
  [[nodiscard]] const Communicator& communicator() const;
  /// In a network, the first reach's.
  [[nodiscard]] const System& system() const;
  [[nodiscard]] const Names& names() const;
  /// What the user should know before the run, such as a choice that lowers the order.
  [[nodiscard]] const std::vector<std::string>& notices() const;
  [[nodiscard]] double time() const;
  /// The length of the next step, unless a limit or a rejection shortens it.
  [[nodiscard]] double next_step() const;
  [[nodiscard]] std::int64_t steps() const;
  [[nodiscard]] std::int64_t rejected_steps() const;
  [[nodiscard]] const std::vector<Event>& events() const;
  [[nodiscard]] const Costs& costs() const;
  /// Times the parts of step() from now on.
  void measure_costs();

  /// Of all ranks. On an adaptive grid these, their numbers and the ranks' shares change with each
  /// step, which is one of the coarsest cells with all the shorter ones of finer cells.
  [[nodiscard]] std::int64_t cells() const;
  /// This rank's cells. The cell and face numbers below are global, and within this range. For a
  /// network on several ranks it throws RunError, and reaches() gives them.
  [[nodiscard]] ranks::Range range() const;
  /// In the order of their numbers. A single domain is one.
  [[nodiscard]] std::vector<ReachCells> reaches() const;
  /// Face j is the left face of cell j.
  [[nodiscard]] double face(std::int64_t j) const;
  /// Both faces of cell j, in the x of its reach.
  [[nodiscard]] std::array<double, 2> faces(std::int64_t j) const;
  /// How many times a cell of the case has been halved to make cell j.
  [[nodiscard]] int level(std::int64_t j) const;
  /// The averages of its system's conserved variables over cell j, weighted by any area.
  [[nodiscard]] State conserved(std::int64_t j) const;
  /// The fields of those averages.
  [[nodiscard]] State fields(std::int64_t j) const;
  /// Writes the centres of the cells into the first row, and one of Names::fields into each other;
  /// then those of Names::also, if there are rows for them.
  void write_profiles(ranks::Range cells, std::span<double* const> rows) const;
  /// These give NaN for what depends on x; fields() does not.
  [[nodiscard]] State to_fields(const State& conserved) const;
  [[nodiscard]] State to_conserved(const State& fields) const;

  /// Collective.
  [[nodiscard]] Sample sample() const;

  /// A restart needs the raw cells of every variable, the events and this state, which is
  /// independent of the ranks. Collective.
  [[nodiscard]] std::vector<double> saved_state() const;
  /// Collective. Gives an adaptive grid the cells that it had, so that raw_cells() can be filled.
  void restore_grid(const std::vector<double>& state);
  /// With an area, there is one more after the conserved variables: System::rows() in all.
  [[nodiscard]] std::span<double> raw_cells(int variable);
  [[nodiscard]] std::span<double> raw_cells(const ReachCells& cells, int variable);
  /// Collective. Call it after filling raw_cells().
  void restore(const std::vector<double>& state, std::vector<Event> events);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace brink
