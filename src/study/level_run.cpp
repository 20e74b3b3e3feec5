#include "study/level_run.hpp"

#include <fmt/format.h>

#include "brink/parallel/runtime.hpp"
#include "solver/field_roles.hpp"

namespace brink {
namespace {

/// What a level does between its steps: it reports its progress, and keeps checkpoints.
class LevelWork final : public LoopWork {
 public:
  LevelWork(Simulation& simulation, const LevelRecord& record, const StudyOptions& options)
      : simulation_(simulation),
        record_(record),
        options_(options),
        first_time_(simulation.time()) {}

  [[nodiscard]] double limit() const override { return simulation_.problem().time.end; }
  bool watch(double seconds) override { return seconds >= next_report_; }

  void attend(double seconds) override {
    const TimeSpan& span = simulation_.problem().time;
    const double now = simulation_.time();
    options_.say(fmt::format("{} cells: {:.0f}% done, about {:.0f} s left", record_.cells,
                             100 * (now - span.start) / (span.end - span.start),
                             seconds * (span.end - now) / (now - first_time_)));
    next_report_ = seconds + seconds_between_reports;
  }

  void write_checkpoint(double loop_seconds) override {
    if (options_.folder.empty()) return;
    RestartData data = restart_data(simulation_, loop_seconds);
    data.settings = record_.settings;
    Checkpoints(record_.path).write(options_.communicator, data, cell_share(simulation_));
  }

 private:
  static constexpr double seconds_between_reports = 30;

  Simulation& simulation_;
  const LevelRecord& record_;
  const StudyOptions& options_;
  double first_time_;
  double next_report_ = seconds_between_reports;
};

Settings level_settings(const Case& level, const std::optional<Checkpoint>& start) {
  Settings settings = level.settings;
  std::erase_if(settings,
                [](const auto& setting) { return is_immaterial_to_level(setting.first); });
  std::string versions = version();
  if (start && start->data.settings.contains(version_key)) {
    const std::string& earlier = start->data.settings.at(version_key);
    versions = ("+" + earlier).ends_with("+" + versions) ? earlier : earlier + "+" + versions;
  }
  settings[version_key] = versions;
  return settings;
}

/// Returns why it stopped, if it did so early.
std::optional<std::string> step_to_end(Simulation& simulation, LevelRecord& record,
                                       const StudyOptions& options, const Deadline& deadline) {
  const bool resumed = simulation.steps() > 0;
  LevelWork work(simulation, record, options);
  TimeLoop loop(simulation, work, deadline, record.loop_seconds);
  auto why_stopped = loop.advance(sizeof(double) * static_cast<double>(record.cells) *
                                  static_cast<double>(simulation.names().conserved.size()));
  record.loop_seconds = loop.seconds();
  // Measuring a large level takes minutes, which the time limit may cut short.
  if (why_stopped || resumed || loop.took_checkpoint()) work.write_checkpoint(loop.seconds());
  return why_stopped;
}

void measure(const Simulation& simulation, LevelRecord& record) {
  const std::vector<std::string>& names = simulation.names().fields;
  const bool is_network = simulation.problem().network != nullptr;
  record.steps = simulation.steps();
  record.halvings = simulation.problem().adapt.levels;
  record.leaves = simulation.cells();
  record.errors = exact_errors(simulation);
  record.columns = exact_holds(simulation) ? 0 : std::ssize(names) + (is_network ? 3 : 1);

  Distances sizes;
  for (const ReachCells& cells : simulation.reaches()) {
    Distances own;
    for (std::int64_t j = cells.mine.first; j < cells.mine.end(); ++j) {
      const State fields = simulation.fields(j);
      for (int i = 0; i < cells.system->waves(); ++i)
        own.add(i, fields[i], finest_cells_in(simulation, j));
    }
    sizes.add(own, cells.system->shown_names(), names);
  }
  record.scales = sizes.means(simulation.communicator(), names);
  if (is_network) return;

  const FieldRoles roles(simulation.system());
  const Sample sample = simulation.sample();
  record.scales["x"] = std::abs(sample.ends[left_side].x) + std::abs(sample.ends[right_side].x);
  for (const Side side : {left_side, right_side}) {
    const EndSample& end = sample.ends[side];
    record.ends[side]["x"] = end.x;
    for (int i = 0; i < roles.measured(); ++i) {
      if (roles.defined(i, end.fields)) record.ends[side][names[i]] = end.fields[i];
    }
  }
}

}  // namespace

Case with_cells(Case problem, std::int64_t cells) {
  problem.domain.cells = cells;
  problem.domain.where = {.file = "--cells"};
  return problem;
}

bool is_immaterial_to_level(const std::string& key) {
  return key == "domain.cells" || key == "domain.refine" || key.starts_with("output.") ||
         key.starts_with("checkpoint.");
}

LevelRecord run_level(const Case& level, std::optional<Checkpoint> start,
                      const StudyOptions& options, const Deadline& deadline) {
  const std::int64_t cells = level.domain.cells;
  Simulation simulation(level, options.communicator);
  check_exact(simulation);
  LevelRecord record{.cells = cells,
                     .settings = level_settings(level, start),
                     .path = level_path(options.folder, cells)};
  std::optional<std::string> why_stopped;
  try {
    if (start) {
      options.say(fmt::format("{} cells: resuming at t = {:.9g}", cells, start->data.time));
      restore_from(*start, simulation);
      Checkpoints(record.path).roll_back(*start);
      record.loop_seconds = start->data.loop_seconds;
      start.reset();  // An open file would keep its disk space after later checkpoints replace it.
    }
    why_stopped = step_to_end(simulation, record, options, deadline);
  } catch (const RunError& error) {
    throw RunError(fmt::format("with {} cells: {}", cells, error.what()));
  }
  if (why_stopped) {
    throw StudyStopped(fmt::format("{}: {} cells stopped at t = {:.9g} with a checkpoint",
                                   *why_stopped, cells, simulation.time()));
  }
  measure(simulation, record);
  record.table_uses = table_uses(options.communicator, level);
  if (!options.folder.empty()) write_level(record, simulation);
  options.say(
      fmt::format("{} cells: {} steps in {:.3g} s", cells, record.steps, record.loop_seconds));
  return record;
}

}  // namespace brink
