#include "solver/node_maker.hpp"

#include <fmt/format.h>

#include "network/node_names.hpp"

namespace brink {
namespace {

bool has_qualified_names(const EndSpec& spec) {
  return std::ranges::any_of(
      words_of(spec), [](const std::string& word) { return word.find('.') != std::string::npos; });
}

/// A field or a definition would hide the node's parameter, or be hidden by it.
void check_node_parameters(const NodeLaw& law, const System& system) {
  Scope own;
  system.declare(own);
  for (const std::string& name : law.parameters) {
    if (!own.names.contains(name) && std::ranges::count(system.field_names, name) == 0) continue;
    throw InputError(law.spec.law.where,
                     fmt::format("the node's parameter '{0}' is a variable of the system already\n"
                                 "  hint: choose another name, such as {0}0",
                                 name));
  }
}

}  // namespace

NodeMaker::NodeMaker(const Case& problem)
    : problem_(problem),
      network_(*problem.network),
      newton_(std::make_shared<Newton>(problem.scheme.shortcut())) {}

junction::Neighbour NodeMaker::neighbour(int port, const System& system, const Scope& scope) const {
  return {network_.reaches[port / 2].name.text, static_cast<Side>(port % 2), system, scope};
}

NodeMaker::Compiled NodeMaker::compile_end(const NodeSpec& node, const Scope& scope,
                                           const System& system) const {
  NodeLaw law = network_.node_law(node, scope);
  check_node_parameters(law, system);
  const junction::Neighbour reach = neighbour(node.ports[0], system, scope);
  const bool names_reaches = has_qualified_names(law.spec);
  fit_to_one_reach(reach, law.spec, law.scope);
  const Modes modes =
      read_modes(law.spec, reach.side, system, law.scope, problem_.scheme.switch_waves_at);
  return {law.spec, std::make_shared<const Law>(modes, reach.side, system), {}, names_reaches};
}

NodeMaker::Compiled NodeMaker::compile_junction(const NodeSpec& node, ReachKinds& kinds) const {
  const NodeLaw law = network_.node_law(node, problem_.scope);
  std::vector<junction::Neighbour> ports;
  for (const int port : node.ports) {
    const ReachKind& kind = kinds.of(port / 2);
    check_node_parameters(law, *kind.system);
    ports.push_back(neighbour(port, *kind.system, kind.part.scope));
  }
  return {law.spec,
          {},
          std::make_shared<const junction::Law>(law.spec, law.scope, law.parameters, ports),
          has_qualified_names(law.spec)};
}

bool NodeMaker::moves(const NodeSpec& node, const ReachKind& kind, const System& system) const {
  const auto place = [&] { return at_node(problem_, &node - network_.nodes.data()); };
  return placing(place, [&] {
    return node.ports.size() == 1
               ? compile_end(node, kind.part.scope, system).of_end->moves
               : equations_have_xdot(network_.node_law(node, problem_.scope).spec);
  });
}

const NodeMaker::Compiled& NodeMaker::law_of(const NodeSpec& node, ReachKinds& kinds) {
  std::vector<std::intptr_t> key{node.kind};
  for (const int port : node.ports)
    key.insert(key.end(), {port % 2, static_cast<std::intptr_t>(kinds.of(port / 2).reach)});
  const auto known = laws_.find(key);
  if (known != laws_.end() && !known->second.names_reaches) return known->second;
  const ReachKind& first = kinds.of(node.ports[0] / 2);
  return laws_[key] = node.ports.size() == 1 ? compile_end(node, first.part.scope, *first.system)
                                             : compile_junction(node, kinds);
}

void NodeMaker::make(const NodeSpec& node, ReachKinds& kinds, const Scheme& scheme,
                     HeldNode& held) {
  const Compiled& law = law_of(node, kinds);
  std::vector<junction::Mouth> mouths;
  for (const int port : node.ports) {
    const ReachKind& kind = kinds.of(port / 2);
    const auto side = static_cast<Side>(port % 2);
    mouths.push_back({network_.reaches[port / 2].name.text, side, *kind.system,
                      end_widths(kind.grid.value(), side)});
    held.starts.push_back(
        kind.initial.value().start(kind.grid.value(), side, law.spec, *kind.system));
    held.systems.push_back(kind.system.get());
  }
  if (law.of_end) {
    held.node = std::make_unique<End>(law.of_end, law.spec, mouths[0].system, scheme,
                                      mouths[0].widths, newton_);
  } else {
    held.node =
        std::make_unique<junction::Junction>(law.of_junction, law.spec, mouths, scheme, newton_);
  }
}

}  // namespace brink
