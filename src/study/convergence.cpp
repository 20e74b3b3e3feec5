#include "brink/study/convergence.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/cleanup.hpp"
#include "run/stop_signals.hpp"
#include "solver/plan.hpp"
#include "store/first_rank.hpp"
#include "store/folders.hpp"
#include "store/mpi_io.hpp"
#include "study/levels.hpp"
#include "study/remap.hpp"
#include "study/richardson.hpp"

namespace brink {
namespace {

/// What rounding adds up to over a run, relative to a field's mean size.
constexpr double relative_round_off = 1e-13;

constexpr std::array<FieldErrors Errors::*, 2> end_places{&Errors::left, &Errors::right};

double find_or_nan(const FieldErrors& values, const std::string& name) {
  return values.contains(name) ? values.at(name) : std::nan("");
}

void sort_and_check(std::vector<std::int64_t>& cells, const Case& problem) {
  std::ranges::sort(cells);
  if (cells.empty() || cells.front() < 1) {
    throw InputError("--cells needs positive numbers of cells, such as 100,316,1000");
  }
  if (problem.network) {
    for (const std::int64_t count : cells) case_of_reach(with_cells(problem, count), 0);
  }
  if (const auto twice = std::ranges::adjacent_find(cells); twice != cells.end()) {
    throw InputError(fmt::format("--cells gives {} twice", *twice));
  }
  if (cells.size() < 3 && !measures_exactly(problem)) {
    throw InputError(fmt::format(
        "without an exact solution at t = {}, a study needs at least 3 levels, and this has {}",
        problem.time.end, cells.size()));
  }
}

/// The case on few cells, which is enough to check it and to convert variables.
Case small_case(const Communicator& ranks, Case problem, std::int64_t coarsest) {
  if (problem.adapt.levels > 0) check_adaptive_scheme(problem);
  problem.adapt.levels = 0;
  if (problem.network) return with_cells(problem, problem.network->cells);
  // A coarse level that is already stored may have too few cells for the present ranks.
  const std::int64_t count = ranks.count();
  return with_cells(problem, std::clamp(coarsest, 5 * count, 4096 * count));
}

void announce(const Simulation& simulation, const StudyOptions& options) {
  check_exact(simulation);
  for (const std::string& notice : simulation.notices())
    options.say(notice.starts_with("warning: ") ? notice : "note: " + notice);
  if (const std::string notice = exact_notice(simulation.problem()); !notice.empty()) {
    options.say("note: " + notice + "\n  the levels are compared with each other instead");
  }
}

void observe_orders(Study& study) {
  for (std::size_t k = 1; k < study.levels.size(); ++k) {
    const StudyLevel& coarse = study.levels[k - 1];
    StudyLevel& fine = study.levels[k];
    const double ratio = static_cast<double>(fine.cells) / static_cast<double>(coarse.cells);
    for (const auto place : {&Errors::domain, &Errors::left, &Errors::right}) {
      for (const auto& [name, error] : fine.errors.*place) {
        const double before = find_or_nan(coarse.errors.*place, name);
        const double noise = study.round_off.at(name);
        if (!(before > noise && error > noise)) continue;
        (fine.orders.*place)[name] = std::log(before / error) / std::log(ratio);
      }
    }
  }
}

std::vector<Estimate> extrapolate(const Study& study, const std::string& name,
                                  const std::vector<double>& differences) {
  std::vector<double> cells;
  cells.reserve(study.levels.size());
  for (const StudyLevel& level : study.levels) cells.push_back(static_cast<double>(level.cells));
  return richardson(cells, differences, study.round_off.at(name));
}

void estimate(Study& study, FieldErrors Errors::*place, const std::string& name,
              const std::vector<double>& differences) {
  const std::vector<Estimate> estimates = extrapolate(study, name, differences);
  for (std::size_t k = 0; k < estimates.size(); ++k) {
    StudyLevel& level = study.levels[k];
    const auto& [error, order] = estimates[k];
    if (error && std::isfinite(*error)) (level.errors.*place)[name] = std::abs(*error);
    if (order) (level.orders.*place)[name] = *order;
    if (k < differences.size() && std::isfinite(differences[k])) {
      (level.differences.*place)[name] = std::abs(differences[k]);
    }
  }
}

std::vector<double> end_differences(const std::vector<LevelRecord>& records, Side side,
                                    const std::string& name) {
  std::vector<double> differences;
  for (std::size_t k = 0; k + 1 < records.size(); ++k) {
    differences.push_back(find_or_nan(records[k].ends[side], name) -
                          find_or_nan(records[k + 1].ends[side], name));
  }
  return differences;
}

void compare_levels(Study& study, const std::vector<LevelRecord>& records,
                    const Simulation& model) {
  std::map<std::string, std::vector<double>> differences;
  for (std::size_t k = 0; k + 1 < records.size(); ++k) {
    const FieldErrors distance = level_distance(records[k], records[k + 1], model);
    for (const auto& name : study.fields) differences[name].push_back(find_or_nan(distance, name));
  }
  for (const std::string& name : study.fields) {
    estimate(study, &Errors::domain, name, differences[name]);
  }
  if (!study.has_ends) return;
  for (const Side side : {left_side, right_side}) {
    for (const auto& [name, ignored] : study.round_off) {
      estimate(study, end_places[side], name, end_differences(records, side, name));
    }
  }
}

Study tabulate(const std::vector<LevelRecord>& records, const Simulation& model) {
  const Case& problem = model.problem();
  Study study{.name = problem.name, .time = problem.time.end, .exact = measures_exactly(problem)};
  study.has_ends = !problem.network;
  const LevelRecord& finest = records.back();
  for (const auto& [name, scale] : finest.scales)
    study.round_off[name] = relative_round_off * scale;
  for (const std::string& name : model.names().fields) {
    if ((study.exact ? finest.errors.domain : finest.scales).contains(name)) {
      study.fields.push_back(name);
    }
  }
  for (const LevelRecord& record : records) {
    study.levels.push_back(
        {record.cells,
         record.steps,
         record.loop_seconds,
         {find_or_nan(record.ends[left_side], "x"), find_or_nan(record.ends[right_side], "x")},
         record.errors});
    const auto maker = record.settings.find(version_key);
    if (maker != record.settings.end()) study.levels.back().brink_version = maker->second;
  }
  if (study.exact) {
    observe_orders(study);
  } else {
    compare_levels(study, records, model);
  }
  if (!study.has_ends) return study;
  for (const Side side : {left_side, right_side}) {
    const auto error = extrapolate(study, "x", end_differences(records, side, "x")).back().error;
    if (error) study.limit_positions[side] = study.levels.back().positions[side] - *error;
  }
  return study;
}

/// What converge() and compute_level() set up first: a deadline, signal handlers and input checks.
struct Sitting {
  Sitting(const Case& problem, const StudyOptions& options)
      : deadline{options.wall_seconds, options.watcher} {
    if (options.folder.empty() && (options.wall_seconds || options.handle_signals)) {
      throw InputError("a study that may stop early needs a folder for its checkpoints");
    }
    if (options.handle_signals) signals.emplace();
    require_one_case(options.communicator, problem);
    IoHints::check(options.communicator);
  }

  Deadline deadline;
  std::optional<StopSignals> signals;
};

}  // namespace

double Study::error(const std::string& field) const {
  return find_or_nan(levels.back().errors.domain, field);
}

double Study::order(const std::string& field) const {
  return find_or_nan(levels.back().orders.domain, field);
}

std::vector<std::int64_t> refined_cells(const Case& problem,
                                        const std::vector<std::int64_t>& factors) {
  const auto own = problem.settings.find("domain.refine");
  const std::int64_t base =
      problem.domain.cells /
      (own == problem.settings.end() ? 1 : std::llround(std::stod(own->second)));
  std::vector<std::int64_t> cells;
  for (const std::int64_t factor : factors) {
    if (factor < 1 || factor > std::numeric_limits<std::int64_t>::max() / base)
      throw InputError(
          fmt::format("--refine needs positive multiples, such as 1,2,4, and not {}", factor));
    cells.push_back(factor * base);
  }
  return cells;
}

Study converge(const Case& problem, std::vector<std::int64_t> cells, const StudyOptions& options) {
  const Sitting sitting(problem, options);
  require_alike(options.communicator, fmt::format("{}", fmt::join(cells, ",")), "levels");
  sort_and_check(cells, problem);
  if (options.folder.empty() && !measures_exactly(problem)) {
    Cleanup removal;
    const std::string scratch = scratch_folder(options.communicator, "study", removal);
    Case unbroken = problem;  // Nothing could resume from a checkpoint there.
    unbroken.checkpoint_seconds = std::numeric_limits<double>::infinity();
    return converge(unbroken, cells,
                    {.folder = scratch,
                     .say = options.say,
                     .communicator = options.communicator,
                     .watcher = options.watcher});
  }
  const Case small = small_case(options.communicator, problem, cells.front());
  const Simulation model(small, options.communicator);
  announce(model, options);
  return tabulate(obtain_levels(problem, cells, options, sitting.deadline, true), model);
}

void compute_level(const Case& problem, std::int64_t cells, const StudyOptions& options) {
  const Sitting sitting(problem, options);
  if (cells < 1) throw InputError("a level needs a positive number of cells");
  const Case small = small_case(options.communicator, problem, cells);
  announce(Simulation(small, options.communicator), options);
  obtain_levels(problem, std::span(&cells, 1), options, sitting.deadline, false);
}

Study collect_study(const Case& problem, std::vector<std::int64_t> cells,
                    const StudyOptions& options) {
  require_one_case(options.communicator, problem);
  sort_and_check(cells, problem);
  const Case small = small_case(options.communicator, problem, cells.front());
  const Simulation model(small, options.communicator);
  announce(model, options);

  std::vector<LevelRecord> records;
  std::vector<std::int64_t> missing;
  for (const std::int64_t count : cells) {
    if (const auto record = sound_level(problem, options, count)) {
      records.push_back(*record);
    } else {
      missing.push_back(count);
    }
  }
  if (!missing.empty()) {
    throw InputError(fmt::format(
        "{} holds no sound level with {} cells\n  hint: without --collect, what is missing is run",
        options.folder.string(), fmt::join(missing, " or ")));
  }
  return tabulate(records, model);
}

}  // namespace brink
