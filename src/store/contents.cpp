#include "store/contents.hpp"

#include <algorithm>
#include <cctype>

namespace brink {
namespace {

using Type = OutputVariable::Type;

std::vector<std::string> mode_words(std::vector<std::string> names) {
  if (names.empty()) names.emplace_back();
  for (auto& name : names) {
    if (name.empty()) name = "default";
    std::ranges::replace_if(
        name, [](unsigned char letter) { return std::isspace(letter) != 0; }, '_');
  }
  return names;
}

void list_profiles(const OutputLayout& layout, OutputContents& all) {
  const bool mixed = layout.network && layout.network->families > 1;
  all.dimensions["time"] = 0;
  all.dimensions["cell"] = layout.adaptive ? 0 : layout.cells;
  all.variables.push_back({"time", {"time"}});
  for (const auto& name : layout.profiles()) {
    all.variables.push_back({name,
                             {"time", "cell"},
                             name == "x" ? "" : "x",
                             Type::real,
                             layout.adaptive || (mixed && name != "x")});
  }
}

void list_series(const OutputLayout& layout, OutputContents& all) {
  all.dimensions["sample"] = 0;
  for (const SeriesColumn& column : layout.series()) {
    const std::string name = last_name(column.path);
    const std::string group = column.path.substr(0, column.path.rfind('/'));
    if (std::ranges::count(all.groups, group) == 0) all.groups.push_back(group);
    OutputVariable one{column.path, {"sample"}, name == "time" ? "" : "time"};
    if (!column.across.empty()) one.dimensions.push_back(column.across);
    if (group == "gauges" && name != "time") one.coordinates = "time x";
    if (column.path == "gauges/inside") one.type = Type::flag;
    if (column.path == "nodes/mode") one.modes = mode_words(layout.names.node_modes);
    for (const Side side : layout.sides()) {
      if (group == side_name(side) && name == "mode")
        one.modes = mode_words(layout.names.modes[side]);
    }
    if (!one.modes.empty()) one.type = Type::mode;
    one.may_be_absent = one.type == Type::real && !column.across.empty();
    all.variables.push_back(std::move(one));
  }
}

/// Fills lists that never change, an item at a time.
class FixedLists {
 public:
  explicit FixedLists(OutputContents& all) : all_(all) {}

  /// The items that follow belong to a new place along this dimension.
  void next(const std::string& dimension) { ++all_.dimensions[dimension_ = dimension]; }
  void add(const std::string& path, const Text& name) {
    list(path, Type::text).texts.push_back(name.text);
  }
  void add(const std::string& path, double value) {
    list(path, Type::real).numbers.push_back(value);
  }
  void add(const std::string& path, std::int64_t value) {
    list(path, Type::integer).numbers.push_back(static_cast<double>(value));
  }

 private:
  OutputVariable& list(const std::string& path, Type type) {
    const auto [place, is_new] = places_.try_emplace(path, all_.variables.size());
    if (is_new) all_.variables.push_back({path, {dimension_}, "", type});
    return all_.variables[place->second];
  }

  OutputContents& all_;
  std::string dimension_;
  std::map<std::string, std::size_t> places_;
};

void list_network(const OutputLayout& layout, OutputContents& all) {
  const NetworkSpec& network = *layout.network;
  all.groups.emplace_back("reaches");
  FixedLists lists(all);
  std::int64_t first = 0;
  std::int64_t number = 0;
  for (const ReachSpec& reach : network.reaches) {
    const std::int64_t cells = reach.cells * (layout.cells / network.cells);
    lists.next("reaches/reach");
    lists.add("reaches/name", reach.name);
    lists.add("reaches/from", network.nodes[reach.nodes[left_side]].name);
    lists.add("reaches/to", network.nodes[reach.nodes[right_side]].name);
    lists.add("reaches/length", reach.length);
    if (!layout.adaptive) {
      lists.add("reaches/first", first);
      lists.add("reaches/cells", cells);
    }
    for (const std::int64_t node : reach.nodes) {
      lists.next("ports/port");
      lists.add("ports/reach", number);
      lists.add("ports/node", node);
    }
    first += cells;
    ++number;
  }
  for (const NodeSpec& node : network.nodes) {
    lists.next("nodes/node");
    lists.add("nodes/name", node.name);
  }
}

void list_gauges(const OutputLayout& layout, OutputContents& all) {
  if (layout.gauges.empty()) all.groups.emplace_back("gauges");
  FixedLists lists(all);
  for (std::size_t k = 0; k < layout.gauges.size(); ++k) {
    lists.next("gauges/gauge");
    lists.add("gauges/x", layout.gauges[k]);
    if (const auto& network = layout.network)
      lists.add("gauges/reach", network->reaches[network->gauge_reaches[k]].name);
  }
}

void list_events(OutputContents& all) {
  all.groups.emplace_back("events");
  all.dimensions["events/event"] = 0;
  all.variables.push_back({"events/time", {"events/event"}});
  for (const char* path : {"events/end", "events/from", "events/to"})
    all.variables.push_back({path, {"events/event"}, "time", Type::text});
}

}  // namespace

OutputContents contents_of(const OutputLayout& layout) {
  OutputContents all;
  list_profiles(layout, all);
  list_series(layout, all);
  if (layout.network) list_network(layout, all);
  list_gauges(layout, all);
  list_events(all);
  return all;
}

}  // namespace brink
