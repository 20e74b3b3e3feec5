#pragma once

#include <deque>

#include "brink/solver/simulation.hpp"
#include "network/calm/nodes.hpp"
#include "network/exchange.hpp"
#include "solver/columns.hpp"
#include "solver/plan.hpp"

namespace brink {

class AdaptiveGrids;

/// A reach of which this rank has cells.
struct HeldReach {
  template <class... Arguments>
  explicit HeldReach(Arguments&&... arguments) : reach(std::forward<Arguments>(arguments)...) {}

  Reach reach;
  std::size_t number = 0;
  std::int64_t first = 0;  ///< Its first cell's number in the whole network.
  bool split = false;      ///< Whether all ranks share it.
  /// Where what has crossed each end lies among the saved records.
  std::array<std::size_t, 2> records{};
};

struct HeldNode {
  std::unique_ptr<Node> node;
  std::size_t number;
  bool mine;  ///< Whether this rank steps it. Every rank has a single domain's ends.
  std::size_t record;
  std::vector<PortStart> starts{};
  std::vector<const System*> systems{};
};

/// A node that can move, and what this rank has of it.
struct Mover {
  const Node* node = nullptr;
  std::vector<std::pair<Reach*, int>> ends{};
};

/// This rank's part of a case, with its initial state: its reaches, and the nodes that it solves.
/// A single domain is one reach, with a node at each end unless it is periodic.
struct Assembly {
  /// Collective. Throws InputError.
  Assembly(Communicator all, const Case& whole);
  ~Assembly();
  Assembly(const Assembly&) = delete;
  Assembly& operator=(const Assembly&) = delete;

  /// The reach that holds a cell of this rank's.
  [[nodiscard]] const HeldReach& holder(std::int64_t cell) const;
  /// Null if this rank has none of it.
  [[nodiscard]] const HeldReach* find(std::size_t number) const;
  [[nodiscard]] const Columns& columns_of(std::size_t reach) const;

  Communicator ranks;
  const Case& problem;
  Step step;
  std::optional<Plan> plan;
  std::shared_ptr<const System> system;  ///< The first reach's.
  Names names;
  std::vector<Columns> columns;  ///< For each family of reaches.

  std::vector<std::shared_ptr<System>> systems;  ///< Of the reaches, and of the nodes' other ports.
  std::map<int, std::vector<Worker>> workers;    ///< One a thread, for each size of system.
  std::deque<HeldReach> reaches;  ///< In the order of their numbers, as are the nodes.
  std::vector<HeldNode> nodes;
  calm::Nodes calm{step};
  std::vector<Mover> movers;  ///< All of the network's.
  PortExchange exchange;
  std::size_t records = 0;
  bool audited = false;                  ///< Whether any rank's system is.
  std::unique_ptr<AdaptiveGrids> grids;  ///< Null unless the case adapts.
};

// In assemble_network.cpp.
void assemble_network(Assembly& assembly);
/// Whether a case's "reaches", or its "nodes", may be stepped among their like. BRINK_ONE_BY_ONE
/// names those that may not.
bool goes_together(const Case& problem, std::string_view parts);

/// A line for a message about a reach or a node of a network, which says which it is.
std::string in_reach(const Case& problem, std::size_t reach);
std::string at_node(const Case& problem, std::size_t node);

/// Runs `work`, and adds what `place()` gives to the message of any error.
template <class Place, class Work>
auto placing(const Place& place, const Work& work) {
  try {
    return work();
  } catch (const InputError& error) {
    throw InputError(error.what() + place());
  } catch (const RunError& error) {
    throw RunError(error.what() + place());
  }
}

}  // namespace brink
