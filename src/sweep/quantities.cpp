#include "sweep/quantities.hpp"

#include <fmt/format.h>

namespace brink {
namespace {

/// Each has the dimension "gauge" if it is a gauge's, and no other.
std::vector<Quantity> read_series(const OutputReader& output, ranks::Range samples) {
  std::vector<Quantity> all;
  const auto add = [&](const std::string& group, const std::string& prefix) {
    for (Block& block : output.series(group, samples)) {
      if (block.name == "time" || block.name == "mode" || block.name == "inside") continue;
      all.push_back({fmt::format("{}_{}", prefix, block.name), {}, std::move(block.values)});
      if (group == "gauges") all.back().dimensions = {{"gauge", block.width}};
    }
  };
  for (const std::string side : {"left", "right"}) {
    if (output.is_network()) break;
    add(side, side);
    if (const auto crossed = output.crossed(side)) add(*crossed, "crossed_" + side);
  }
  add("totals", "totals");
  add("gauges", "gauges");
  return all;
}

}  // namespace

std::vector<Quantity> final_quantities(const OutputReader& output) {
  const OutputRecord& record = output.record();
  std::vector<Quantity> all{{"last_time", {}, {record.time}},
                            {"steps", {}, {double(record.steps)}},
                            {"events", {}, {double(output.numbers("events/time").size())}}};
  for (const auto& [field, error] : record.errors) all.push_back({"error_" + field, {}, {error}});
  for (Quantity& one : read_series(output, {output.samples() - 1, 1}))
    all.push_back(std::move(one));
  return all;
}

std::vector<Quantity> long_quantities(const OutputReader& output) {
  std::vector<Quantity> all;
  if (const std::vector<double> times = output.numbers("time"); !times.empty()) {
    all.push_back({"snapshot_time", {}, {times.back()}});
    const std::int64_t cells = output.cells(std::ssize(times) - 1);
    for (Block& block : output.profiles(std::ssize(times) - 1, {0, cells}))
      all.push_back({"snapshot_" + block.name, {{"cell", cells}}, std::move(block.values)});
  }
  const std::pair<std::string, std::int64_t> sample{"sample", output.samples()};
  all.push_back({"series_time", {sample}, output.numbers("totals/time")});
  for (Quantity& one : read_series(output, {0, sample.second})) {
    one.name.insert(0, "series_");
    one.dimensions.insert(one.dimensions.begin(), sample);
    all.push_back(std::move(one));
  }
  if (output.has("gauges/x")) {
    const std::vector<double> x = output.numbers("gauges/x");
    all.push_back({"gauges_x", {{"gauge", std::ssize(x)}}, x});
  }
  return all;
}

}  // namespace brink
