// Sorts nodes and their ports into their kinds.
#include "network/calm/nodes.hpp"

namespace brink::calm {
namespace {

struct Recruit {
  Node* node;
  Outline law;
  std::vector<Site> sites{};
  std::vector<std::pair<std::size_t, int>> places{};  ///< Of each port: which Ports, and where.
};

/// Numbers kinds in the order in which they come.
template <class Kind, class Item>
struct Sorter {
  std::map<Kind, std::size_t> numbers;
  std::vector<std::vector<Item>> groups;

  std::pair<std::size_t, int> add(const Kind& kind, Item item) {
    const std::size_t number = numbers.try_emplace(kind, numbers.size()).first->second;
    groups.resize(numbers.size());
    groups[number].push_back(std::move(item));
    return {number, static_cast<int>(groups[number].size()) - 1};
  }
};

}  // namespace

void Nodes::enlist(std::span<const Candidate> candidates, bool shortcut) {
  shortcut_ = shortcut;
  Shapes shapes;
  Sorter<std::vector<int>, Site> ports;
  Sorter<Laws::Kind, Recruit> laws;
  std::vector<bool> at_ends;
  for (const Candidate& candidate : candidates) {
    std::optional<Outline> law = candidate.node->member().outline(candidate.places);
    if (!law) continue;
    Recruit recruit{candidate.node, std::move(*law)};
    const bool at_end = recruit.law.ports.size() == 1;
    std::vector<std::vector<int>> kinds;
    for (std::size_t j = 0; j < recruit.law.ports.size(); ++j) {
      recruit.sites.push_back({recruit.law.ports[j], candidate.places[j], candidate.reaches[j]});
      kinds.push_back(Ports::kind_of(recruit.sites.back(), at_end, shapes));
    }
    if (std::ranges::any_of(kinds, &std::vector<int>::empty)) continue;
    for (std::size_t j = 0; j < kinds.size(); ++j) {
      recruit.places.push_back(ports.add(kinds[j], recruit.sites[j]));
      at_ends.resize(ports.groups.size(), at_end);
    }
    const Laws::Kind kind = Laws::kind_of(recruit.law, shapes);
    laws.add(kind, std::move(recruit));
  }

  for (const std::vector<Site>& sites : ports.groups)
    ports_.emplace_back(sites, at_ends[ports_.size()], step_, shapes);
  for (const std::vector<Recruit>& recruits : laws.groups) {
    std::vector<const Outline*> outlines;
    std::vector<Lane> lanes;
    for (const Recruit& recruit : recruits) {
      outlines.push_back(&recruit.law);
      for (const auto& [group, k] : recruit.places) lanes.push_back(ports_[group].lane(k));
    }
    Like& like = likes_.emplace_back(outlines, lanes, step_, shapes);
    like.calm.resize(recruits.size());
    like.ports.reserve(lanes.size());
    for (const Recruit& recruit : recruits) {
      for (int j = 0; j < std::ssize(recruit.sites); ++j) {
        StandIn& port = like.ports.emplace_back(recruit.node->terminus(j), recruit.sites[j],
                                                lanes[like.ports.size()], recruit.sites.size() == 1,
                                                like.calm[like.nodes.size()]);
        stand_ins_.try_emplace(recruit.node, &port);
      }
      like.nodes.push_back(recruit.node);
      like.members.push_back(&recruit.node->member());
    }
  }
}

Terminus& Nodes::terminus(Node& node, int port) {
  const auto found = stand_ins_.find(&node);
  return found == stand_ins_.end() ? node.terminus(port) : found->second[port];
}

void Nodes::add_others(std::span<Node* const> all) {
  for (Node* node : all) {
    if (!stand_ins_.contains(node)) alone_.push_back(node);
  }
  others_ = alone_.size();
  stand_ins_.clear();
  disband();
}

}  // namespace brink::calm
