// Builds this rank's part of a network.

#include <fmt/format.h>

#include <cstdlib>
#include <sstream>

#include "solver/adaptive_grids.hpp"
#include "solver/node_maker.hpp"

namespace brink {
namespace {

/// Collective. The distinct texts of all ranks, in order.
std::set<std::string> united(const Communicator& ranks, const std::set<std::string>& own) {
  std::string packed;
  for (const std::string& text : own) packed += text + '\0';
  std::istringstream all(ranks.gather(packed));
  std::set<std::string> texts;
  for (std::string text; std::getline(all, text, '\0');) texts.insert(text);
  return texts;
}

class Assembler {
 public:
  explicit Assembler(Assembly& all)
      : all_(all),
        problem_(all.problem),
        network_(*problem_.network),
        shares_(all.ranks, problem_),
        maker_(problem_),
        kinds_(all, shares_, std::bind_front(&NodeMaker::moves, &maker_)),
        held_(network_.reaches.size()) {}

  void assemble() {
    const Plan& plan = all_.plan.emplace(problem_, needs());
    kinds_.fill(plan);
    all_.ranks.together([&] {
      add_reaches(plan);
      add_nodes(plan);
      if (goes_together(problem_, "nodes")) enlist_nodes(plan);
    });
    connect(plan);
    name_nodes();
    add_notices();
    for (const auto& [key, kind] : kinds_.all()) all_.systems.push_back(kind.system);
    if (problem_.adapt.levels == 0) return;
    all_.grids = std::make_unique<AdaptiveGrids>(
        all_, [&](std::size_t k) -> const InitialState& { return kinds_.of(k).initial.value(); });
  }

 private:
  /// What the systems and the laws of all ranks ask of the scheme.
  PlanNeeds needs() {
    std::array<double, 3> any{};
    for (const auto& [key, kind] : kinds_.all()) {
      const System& system = *kind.system;
      const std::array own{!system.predicts, system.audited, system.datum && kind.moves};
      for (std::size_t k = 0; k < own.size(); ++k) any[k] = own[k] ? 1 : any[k];
    }
    all_.ranks.max(any);
    all_.audited = any[1] > 0;
    return {.predicts = any[0] == 0,
            .reads_cells = network_.reads_cells,
            .reads_inner = network_.reads_inner,
            .moves_over = any[2] > 0 ? "bed" : "",
            .may_have_shore = any[2] > 0};
  }

  void add_reaches(const Plan& plan) {
    const std::int64_t refine = problem_.domain.cells / network_.cells;
    constexpr std::int64_t cells_for_a_sweep = 64;
    std::int64_t work = 0;
    std::int64_t first = 0;
    for (std::size_t k = 0; k < held_.size(); first += refine * network_.reaches[k++].cells) {
      if (!shares_.held(k)) continue;
      const ReachKind& kind = kinds_.of(k);
      HeldReach& held = all_.reaches.emplace_back(kind.ranks, kind.system, kind.part.domain,
                                                  kind.part.scope, plan, all_.step);
      held.number = k;
      held.first = first;
      held.split = shares_.split(k);
      const std::int64_t count = held.reach.grid().range().count;
      for (int m = 0; m < kind.system->rows(); ++m)
        std::copy_n(kind.cells.value().row(m), count, held.reach.cells()[m]);
      work += (count << problem_.adapt.levels) + cells_for_a_sweep;
      held_[k] = &held;
    }
    for (HeldReach& held : all_.reaches) {
      const int size = held.reach.system().size();
      if (!all_.workers.contains(size)) all_.workers[size] = Worker::team(size, work);
      held.reach.prepare(kinds_.of(held.number).kernel, all_.workers[size]);
    }
  }

  void add_nodes(const Plan& plan) {
    all_.records = held_.size();
    for (std::size_t k = 0; k < network_.nodes.size(); ++k) {
      const NodeSpec& node = network_.nodes[k];
      const std::size_t record = all_.records++;
      for (const int port : node.ports) {
        if (held_[port / 2] != nullptr) held_[port / 2]->records[port % 2] = all_.records;
        ++all_.records;
      }
      if (shares_.of_node(node) != all_.ranks.rank()) continue;
      HeldNode& held = all_.nodes.emplace_back(HeldNode{nullptr, k, true, record});
      placing([&] { return at_node(problem_, k); }, [&] { maker_.make(node, kinds_, plan, held); });
    }
  }

  void enlist_nodes(const Plan& plan) {
    std::vector<calm::Candidate> candidates;
    for (const HeldNode& held : all_.nodes) {
      const std::vector<int>& ports = network_.nodes[held.number].ports;
      const auto suits = [&](int port) {
        const ReachKind& kind = kinds_.of(port / 2);
        return !kind.moves && kind.system->point_programs;
      };
      if (!std::ranges::all_of(ports, suits)) continue;
      calm::Candidate& one = candidates.emplace_back(calm::Candidate{held.node.get()});
      for (const int port : ports) {
        const Domain& domain = kinds_.of(port / 2).part.domain;
        one.places.push_back(port % 2 == left_side ? domain.left : domain.right);
        one.reaches.push_back({.left = domain.left, .length = domain.right - domain.left});
      }
    }
    all_.calm.enlist(candidates, plan.shortcut());
  }

  void connect(const Plan& plan) {
    std::vector<Node*> mine(network_.nodes.size());
    std::vector<double> moves(mine.size());
    for (const HeldNode& held : all_.nodes) {
      mine[held.number] = held.node.get();
      moves[held.number] = held.node->moves() ? 1 : 0;
    }
    all_.ranks.max(moves);
    for (std::size_t k = 0; k < mine.size(); ++k) {
      const NodeSpec& node = network_.nodes[k];
      if (moves[k] > 0) all_.movers.push_back({mine[k]});
      for (std::size_t j = 0; j < node.ports.size(); ++j) {
        const int port = node.ports[j];
        Terminus* own =
            mine[k] != nullptr ? &all_.calm.terminus(*mine[k], static_cast<int>(j)) : nullptr;
        Terminus* seen = join(node, port, own, plan);
        if (held_[port / 2] == nullptr) continue;
        Reach& reach = held_[port / 2]->reach;
        reach.attach(static_cast<Side>(port % 2), seen, moves[k] > 0);
        if (moves[k] > 0) all_.movers.back().ends.emplace_back(&reach, port % 2);
      }
    }
  }

  /// What the reach sees at a port, if this rank has the cells there. `own` is the node's side of
  /// it, if this rank solves the node.
  Terminus* join(const NodeSpec& node, int port, Terminus* own, const Plan& plan) {
    const bool has_cells = shares_.of_port(port) == all_.ranks.rank();
    if (has_cells == (own != nullptr)) return own;
    const ReachKind& kind = kinds_.of(port / 2);
    const PortExchange::Shape shape{
        static_cast<Side>(port % 2), kind.system->rows(),
        static_cast<int>(std::min<std::int64_t>(max_near, kind.part.domain.cells)),
        reach(plan.reconstruction)};
    if (has_cells) return &all_.exchange.add_stand_in(shares_.of_node(node), shape);
    all_.exchange.add_guest(shares_.of_port(port), shape, *own);
    return nullptr;
  }

  void name_nodes() {
    std::set<std::string> states;
    std::set<std::string> modes;
    for (const HeldNode& held : all_.nodes) {
      states.insert(held.node->state_names().begin(), held.node->state_names().end());
      for (const std::string& name : held.node->mode_names()) modes.insert(name);
    }
    for (const std::string& name : united(all_.ranks, states))
      all_.names.node_states.push_back(name);
    for (const std::string& name : united(all_.ranks, modes)) all_.names.node_modes.push_back(name);
  }

  /// Each once, with the first reach that it is about.
  void add_notices() {
    constexpr std::size_t most_told = 10;
    constexpr std::size_t digits = 10;
    std::set<std::string> own;
    for (const auto& [key, kind] : kinds_.all()) {
      for (const std::string& text : kind.system->notices)
        own.insert(fmt::format("{:0{}}{}", kind.reach, digits, text));
    }
    std::set<std::string> told;
    std::vector<std::string>& notices = all_.plan.value().notices;
    for (const std::string& one : united(all_.ranks, own)) {
      if (told.insert(one.substr(digits)).second && told.size() <= most_told)
        notices.push_back(one.substr(digits) +
                          in_reach(problem_, std::stoul(one.substr(0, digits))));
    }
    if (told.size() > most_told)
      notices.push_back(
          fmt::format("{} more notes on reaches are left out", told.size() - most_told));
  }

  Assembly& all_;
  const Case& problem_;
  const NetworkSpec& network_;
  Shares shares_;
  NodeMaker maker_;
  ReachKinds kinds_;
  std::vector<HeldReach*> held_;  ///< By number; null for another rank's.
};

}  // namespace

bool goes_together(const Case& problem, std::string_view parts) {
  const char* const alone = std::getenv("BRINK_ONE_BY_ONE");
  return problem.network && problem.network->reaches.size() > 1 && problem.adapt.levels == 0 &&
         (alone == nullptr || std::string_view(alone).find(parts) == std::string_view::npos);
}

void assemble_network(Assembly& assembly) {
  NetworkNames named(assembly.problem);
  assembly.names = std::move(named.names);
  assembly.columns = std::move(named.columns);
  assembly.system = named.first;
  Assembler(assembly).assemble();
}

}  // namespace brink
