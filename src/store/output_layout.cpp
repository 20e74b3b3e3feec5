#include "store/output_layout.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace brink {
namespace {

/// The series over nodes and ports, by their paths, in the order of Sample::series.
std::map<std::string, SeriesColumn> network_series(const OutputLayout& layout) {
  std::map<std::string, SeriesColumn> series;
  const auto add = [&](const std::string& path) {
    series[path] = path.starts_with("nodes/")
                       ? SeriesColumn{path, layout.network->nodes.size(), "nodes/node"}
                       : SeriesColumn{path, 2 * layout.network->reaches.size(), "ports/port"};
  };
  for (const char* path : {"nodes/mode", "nodes/xdot", "ports/x"}) add(path);
  for (const auto& name : layout.names.node_states) add("nodes/" + name);
  for (const auto& name : layout.names.fields) add("ports/" + name);
  for (const auto& name : layout.names.conserved) add("ports/crossed/" + name);
  return series;
}

}  // namespace

double OutputLayout::network_bytes() const {
  if (!network) return 0;
  constexpr double a_text = 56;  // Beyond its letters.
  constexpr double a_reach = 7 * sizeof(double);
  double bytes = 0;
  for (const ReachSpec& reach : network->reaches)
    bytes += a_reach + a_text + static_cast<double>(reach.name.text.size());
  for (const NodeSpec& node : network->nodes) {
    bytes += (a_text + static_cast<double>(node.name.text.size())) *
             static_cast<double>(1 + node.ports.size());
  }
  return bytes;
}

std::vector<Side> OutputLayout::sides() const {
  return network ? std::vector<Side>{} : std::vector{left_side, right_side};
}

std::vector<std::string> OutputLayout::variables() const {
  std::vector<std::string> all = names.fields;
  for (const int m : names.also) all.push_back(names.conserved[m]);
  return all;
}

std::vector<std::string> OutputLayout::grid_profiles() const {
  if (!adaptive) return {};
  if (network) return {"width", "level", "reach"};
  return {"width", "level"};
}

std::vector<std::string> OutputLayout::profiles() const {
  std::vector<std::string> all = variables();
  all.insert(all.begin(), "x");
  std::ranges::copy(grid_profiles(), std::back_inserter(all));
  return all;
}

std::string OutputLayout::crossed_group(Side side) const {
  std::string name = "crossed";
  const auto among = [&](const auto& taken) { return std::ranges::count(taken, name) > 0; };
  while (among(variables()) || std::ranges::any_of(names.states, among)) name += '_';
  return fmt::format("{}/{}", side_name(side), name);
}

std::vector<SeriesColumn> OutputLayout::series() const {
  std::vector<SeriesColumn> columns;
  const auto add = [&](const std::string& group, const std::vector<std::string>& members) {
    for (const auto& name : members) columns.push_back({fmt::format("{}/{}", group, name)});
  };
  if (network) {
    for (const char* group : {"nodes", "ports", "ports/crossed"}) add(group, {"time"});
    for (const auto& [path, column] : network_series(*this)) columns.push_back(column);
  }
  for (const Side side : sides()) {
    add(side_name(side), {"time", "x", "xdot", "mode"});
    add(side_name(side), variables());
    add(side_name(side), names.states[side]);
    if (!has_crossed()) continue;
    add(crossed_group(side), {"time"});
    add(crossed_group(side), names.conserved);
  }
  add("totals", {"time"});
  add("totals", names.conserved);
  if (gauges.empty()) return columns;
  add("gauges", {"time"});
  columns.push_back({"gauges/inside", gauges.size(), "gauges/gauge"});
  for (const auto& name : variables())
    columns.push_back({"gauges/" + name, gauges.size(), "gauges/gauge"});
  return columns;
}

void OutputLayout::add_sample(const Sample& sample,
                              std::vector<std::vector<double>>& columns) const {
  auto column = columns.begin();
  const auto add = [&](double value) { (column++)->push_back(value); };
  for (int group = 0; group < 3 && network; ++group) add(sample.time);
  for (const auto& [path, values] : sample.series) {
    column->insert(column->end(), values.begin(), values.end());
    ++column;
  }
  for (const Side side : sides()) {
    const EndSample& end = sample.ends[side];
    for (const double value : {sample.time, end.x, end.xdot, double(end.mode)}) add(value);
    for (std::size_t i = 0; i < names.fields.size(); ++i) add(end.fields[i]);
    for (const int m : names.also) add(end.conserved[m]);
    for (const double state : end.states) add(state);
    if (!has_crossed()) continue;
    add(sample.time);
    for (std::size_t i = 0; i < names.conserved.size(); ++i) add(end.crossed[i]);
  }
  add(sample.time);
  for (std::size_t i = 0; i < names.conserved.size(); ++i) add(sample.totals[i]);
  if (gauges.empty()) return;
  add(sample.time);
  for (const auto& gauge : sample.gauges) column->push_back(gauge ? 1 : 0);
  for (std::size_t i = 0; i < names.fields.size(); ++i) {
    ++column;
    for (const auto& gauge : sample.gauges) column->push_back(gauge ? (*gauge)[i] : absent_value);
  }
  for (const int m : names.also) {
    ++column;
    for (std::size_t k = 0; k < sample.gauges.size(); ++k)
      column->push_back(sample.gauges[k] ? sample.gauges_conserved[k][m] : absent_value);
  }
}

double OutputLayout::snapshot_bytes() const {
  return sizeof(double) * static_cast<double>(cells) * static_cast<double>(profiles().size());
}

double OutputLayout::sample_bytes() const {
  std::size_t values = 0;
  for (const auto& column : series()) values += column.width;
  return static_cast<double>(sizeof(double) * values);
}

double OutputLayout::file_bytes() const {
  constexpr double bytes_per_dataset = 3500;  // Its header and the root of its chunk index.
  return static_cast<double>(snapshots) * snapshot_bytes() +
         static_cast<double>(samples) * sample_bytes() + network_bytes() +
         bytes_per_dataset * static_cast<double>(series().size() + profiles().size());
}

void check_output_names(const Case& problem, const Names& names) {
  const auto refuse = [](const std::string& name, const Location& where,
                         const std::vector<std::string>& taken) {
    if (std::ranges::find(taken, name) == taken.end()) return;
    throw InputError(where, fmt::format("the output file needs the name '{}' for itself\n"
                                        "  hint: choose a name other than {}",
                                        name, fmt::join(taken, ", ")));
  };
  for (const auto& field : OutputLayout{names}.variables()) {
    auto declared = problem.system.conserved;
    std::ranges::copy(problem.system.fields, std::back_inserter(declared));
    const auto text = std::ranges::find(declared, field, &Text::text);
    const Location& where = text == declared.end() ? problem.system.where : text->where;
    if (problem.adapt.levels > 0) refuse(field, where, {"width", "level"});
    refuse(field, where,
           {"time", "x", "xdot", "mode", "cell", "sample", "gauge", "inside", "left", "right",
            "totals", "gauges", "events"});
  }
  for (const auto& name : names.conserved) refuse(name, problem.system.where, {"time", "sample"});
  for (const auto& field : problem.network ? names.fields : std::vector<std::string>{})
    refuse(field, problem.system.where,
           {"reaches", "nodes", "ports", "reach", "node", "port", "crossed"});
  for (const auto& state : names.node_states)
    refuse(state, {problem.file.string()}, {"time", "xdot", "mode", "sample", "name", "node"});
  for (const EndSpec* end : {&problem.left, &problem.right}) {
    for (const auto& [name, value] : end->states) {
      refuse(name.text, name.where, {"time", "x", "xdot", "mode", "sample"});
    }
  }
}

}  // namespace brink
