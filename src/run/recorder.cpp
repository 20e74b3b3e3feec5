#include "run/recorder.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "parallel/partition.hpp"
#include "run/capacity.hpp"

namespace brink {
namespace {

/// Fills the rows of OutputLayout::profiles(), for cells that lie in one reach.
void write_cells(const Simulation& simulation, const OutputLayout& layout, std::size_t reach,
                 ranks::Range cells, std::span<double* const> rows) {
  const auto grid = rows.last(layout.grid_profiles().size());
  simulation.write_profiles(cells, rows.first(rows.size() - grid.size()));
  for (std::int64_t j = 0; j < cells.count && layout.adaptive; ++j) {
    const auto [left, right] = simulation.faces(cells.first + j);
    grid[0][j] = right - left;
    grid[1][j] = simulation.level(cells.first + j);
    if (layout.network) grid[2][j] = static_cast<double>(reach);
  }
}

}  // namespace

Recorder::Recorder(Simulation& simulation, Schedule schedule, Progress& progress)
    : simulation_(simulation),
      ranks_(simulation.communicator()),
      schedule_(std::move(schedule)),
      layout_(layout_for(simulation.problem(), simulation.names(), schedule_)),
      progress_(progress) {}

OutputRecord Recorder::record(Status status, const FieldErrors& errors) const {
  OutputRecord result = record_of(simulation_, status);
  result.errors = errors;
  result.format = layout_.format;
  return result;
}

void Recorder::enter_loop() {
  write_due();
  events_reported_ = simulation_.steps() == 0 ? 0 : simulation_.events().size();
  progress_.begin(simulation_.time());
}

bool Recorder::watch(double seconds) {
  progress_.update(seconds, simulation_.time(), simulation_.steps());
  return false;
}

bool Recorder::stepped() {
  const auto& events = simulation_.events();
  for (; events_reported_ < events.size(); ++events_reported_) {
    progress_.event(events[events_reported_], events_reported_ + 1);
  }
  const double now = simulation_.time();
  return schedule_.sample_due(now, simulation_.steps()) || schedule_.snapshot_due(now);
}

void Recorder::take_events() {
  output().add_events(std::span(simulation_.events()).subspan(events_taken_));
  events_taken_ = simulation_.events().size();
}

void Recorder::take_sample() {
  // Marked first, so that a sample that fails is not tried again.
  schedule_.took_sample(simulation_.time(), simulation_.steps());
  output().add_sample(simulation_.sample());
}

void Recorder::take_snapshot() {
  add_snapshot(simulation_, layout_, output());
  schedule_.took_snapshot(simulation_.time());
}

void Recorder::write_due() {
  take_events();
  if (schedule_.sample_due(simulation_.time(), simulation_.steps())) take_sample();
  if (schedule_.snapshot_due(simulation_.time())) take_snapshot();
}

void Recorder::end_series(Status status) {
  take_events();
  try {
    if (schedule_.recorded().sample_time != simulation_.time()) take_sample();
  } catch (const RunError&) {
    if (status != Status::failed) throw;
  }
}

void add_snapshot(const Simulation& simulation, const OutputLayout& layout, Output& output) {
  if (!layout.network) {
    output.add_snapshot(simulation.time(), simulation.range(),
                        std::bind_front(write_cells, std::cref(simulation), std::cref(layout), 0));
    return;
  }
  // A rank's reaches lie anywhere in the file. So that each writes one block, they swap their
  // cells.
  const Communicator& ranks = simulation.communicator();
  std::vector<ranks::Range> runs;
  std::int64_t count = 0;
  for (const ReachCells& cells : simulation.reaches()) count += runs.emplace_back(cells.mine).count;
  std::vector<std::vector<double>> profiles(layout.profiles().size(), std::vector<double>(count));
  std::vector<double*> next;
  next.reserve(profiles.size());
  for (auto& profile : profiles) next.push_back(profile.data());
  for (const ReachCells& cells : simulation.reaches()) {
    write_cells(simulation, layout, cells.reach, cells.mine, next);
    for (double*& row : next) row += cells.mine.count;
  }
  for (auto& profile : profiles) profile = regroup(ranks, simulation.cells(), runs, profile);
  const ranks::Range share = ranks.share(simulation.cells());
  output.add_snapshot(
      simulation.time(), share, [&](ranks::Range cells, std::span<double* const> rows) {
        for (std::size_t m = 0; m < rows.size() && cells.count > 0; ++m)
          std::copy_n(&profiles[m][cells.first - share.first], cells.count, rows[m]);
      });
}

FieldErrors final_errors(const Simulation& simulation) {
  if (!simulation.problem().exact) return {};
  FieldErrors errors = exact_errors(simulation).domain;
  for (const auto& [field, error] : errors) {
    if (std::isfinite(error)) continue;
    throw RunError(fmt::format("the exact {} is not finite at t = {}", field, simulation.time()));
  }
  return errors;
}

}  // namespace brink
