#include "cli/commands.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cstdio>
#include <fstream>
#include <iterator>
#include <sstream>

#include "brink/case/case_file.hpp"
#include "brink/dae/problems.hpp"
#include "brink/dae/stepper.hpp"
#include "brink/parallel/ranks.hpp"
#include "brink/run/estimate.hpp"
#include "brink/run/run.hpp"
#include "brink/study/report.hpp"
#include "case/system_library.hpp"
#include "cli/launch.hpp"
#include "cli/resources.hpp"
#include "cli/summary.hpp"
#include "run/readable.hpp"
#include "store/claim.hpp"
#include "systems/registry.hpp"

namespace brink {
namespace {

namespace fs = std::filesystem;

Case read_together(const CaseArguments& arguments) {
  Case problem;
  ranks::together(
      [&] { problem = read_case(find_case(arguments.case_file), arguments.overrides); });
  return problem;
}

/// The comment that a file starts with, as far as its first full stop.
std::string title_of(std::istream&& input) {
  std::string title;
  for (std::string line; std::getline(input, line) && line.starts_with("# ");) {
    title += line.substr(1);
  }
  if (const auto stop = (title + ' ').find(". "); stop != std::string::npos) title.resize(stop);
  return title;
}

/// A system's file. A built-in system has none, so this is the start of its table in a case.
std::string system_text(const std::string& name) {
  const SystemKind* kind = kind_of({.name = name});
  if (kind == nullptr) return std::string(system_library().at(name));
  return fmt::format("# Built in, with the keys {}.\n\n[system]\nname = \"{}\"\n",
                     fmt::join(kind->keys, ", "), name);
}

void say(const std::string& message) {
  if (ranks::first()) fmt::print(stderr, "{}\n", message);
}

}  // namespace

std::optional<double> wall_seconds(const std::optional<std::string>& option) {
  if (!option) return {};
  const std::string& text = *option;
  std::istringstream input(text);
  std::int64_t days = 0;
  std::int64_t hours = 0;
  std::int64_t minutes = 0;
  double seconds = 0;
  const auto next_is = [&](char expected) { return input.get() == expected; };
  const bool read = text.find_first_not_of("0123456789:.-") == std::string::npos &&
                    (text.find('-') == std::string::npos || (input >> days && next_is('-'))) &&
                    input >> hours && next_is(':') && input >> minutes && next_is(':') &&
                    input >> seconds && input.eof();
  if (!read || std::min({days, hours, minutes}) < 0 || seconds < 0 || minutes >= 60 ||
      seconds >= 60) {
    throw InputError(
        fmt::format("--wall-time must be HH:MM:SS or DAYS-HH:MM:SS, and not '{}'", text));
  }
  return ((double(days) * 24 + double(hours)) * 60 + double(minutes)) * 60 + seconds;
}

int run_command(const RunArguments& arguments) {
  const RunOptions options{.output = arguments.output,
                           .force = arguments.force,
                           .resume = arguments.resume,
                           .wall_seconds = wall_seconds(arguments.wall_time),
                           .profile = arguments.profile};
  const Case problem = read_together(arguments.problem);
  const RunSummary summary = run(problem, options);
  if (ranks::first()) {
    fmt::print("{}", arguments.json ? summary_json(summary) : summary_text(problem.name, summary));
  }
  return summary.finished ? exit_finished : exit_stopped;
}

int check_command(const CaseArguments& arguments) {
  const Case problem = read_together(arguments);
  const RunEstimate needs = estimate_run(problem);
  if (!ranks::first()) return exit_finished;
  for (const auto& notice : needs.notices)
    fmt::print(stderr, "{}{}\n", notice.starts_with("warning: ") ? "" : "note: ", notice);
  fmt::print("{}: the case is valid\n", problem.name);
  fmt::print("  cells       {}, from t = {:.9g} to {:.9g}\n", problem.domain.cells,
             problem.time.start, problem.time.end);
  const int levels = problem.adapt.levels;
  if (levels > 0) {
    fmt::print("  levels      {}, as fine as {} uniform cells\n", levels,
               problem.domain.cells << levels);
  }
  const char* const at_least = levels > 0 ? "at least " : "";
  if (const auto& network = problem.network) {
    fmt::print("  reaches     {}, between {} node{}\n", network->reaches.size(),
               network->nodes.size(), network->nodes.size() == 1 ? "" : "s");
  }
  fmt::print("  memory      {}{} over all ranks\n", levels > 0 ? "at most " : "",
             readable_bytes(needs.memory_bytes));
  fmt::print("  steps       {}\n",
             needs.steps ? fmt::format("about {:.3g}, at the first wave speeds", *needs.steps)
                         : "unknown, as no wave moves at the start");
  fmt::print("  output      {}{}, with {} snapshot{}\n", at_least,
             readable_bytes(needs.output_bytes), needs.snapshots, needs.snapshots == 1 ? "" : "s");
  fmt::print("  checkpoint  {}{} each\n", at_least, readable_bytes(needs.checkpoint_bytes));
  for (const auto& [name, table] : problem.tables) {
    fmt::print("  table       {}, from {}\n", name,
               table.file.empty() ? "the case" : table.file.string());
    for (const auto& line : table.reading) fmt::print("    {}\n", line);
  }
  return exit_finished;
}

int converge_command(const ConvergeArguments& arguments) try {
  const Case problem = read_together(arguments.problem);
  const StudyOptions options{
      .folder = arguments.output.empty() ? problem.name + "_study" : arguments.output,
      .force = arguments.force,
      .say = say,
      .wall_seconds = wall_seconds(arguments.wall_time)};

  const bool refines = !arguments.refine.empty();
  const std::vector<std::int64_t>& given = refines ? arguments.refine : arguments.cells;
  const std::vector<std::int64_t> cells = refines ? refined_cells(problem, given) : given;

  if (arguments.only) {
    const auto level = std::ranges::find(given, *arguments.only);
    if (level == given.end()) {
      throw InputError(fmt::format("--only {} is not among --{} {}", *arguments.only,
                                   refines ? "refine" : "cells", fmt::join(given, ",")));
    }
    compute_level(problem, cells[level - given.begin()], options);
    return exit_finished;
  }

  protect_inputs(options.communicator, problem, study_files(options.folder));
  const Study study = arguments.collect ? collect_study(problem, cells, options)
                                        : converge(problem, cells, options);
  write_study(study, options.folder, options.communicator);
  on_first(options.communicator, [&] {
    fmt::print("{}", arguments.json ? study_json(study) : study_table(study));
    if (std::fflush(stdout) != 0) throw RunError("cannot write to standard output");
  });
  if (ranks::first()) draw_aside(options.folder, options.folder / "study.png");
  return exit_finished;
} catch (const StudyStopped& stop) {
  say(fmt::format("{}; the same command goes on from there", stop.what()));
  return exit_stopped;
}

int dae_command(const DaeArguments& arguments) {
  const auto& names = projection_names();
  const auto name = std::ranges::find(names, arguments.projection);
  if (name == names.end()) {
    throw InputError(fmt::format("there is no projection '{}'{}", arguments.projection,
                                 suggestion(arguments.projection, names)));
  }
  DaeErrors errors;
  on_first(Communicator(), [&] {
    errors = run_dae_problem(arguments.problem, static_cast<Projection>(name - names.begin()),
                             arguments.order, arguments.steps);
  });
  if (!ranks::first()) return exit_finished;
  if (arguments.json) {
    fmt::print("{{\"differential_error\": {}, \"algebraic_error\": {}}}\n",
               json_number(errors.differential), json_number(errors.algebraic));
  } else {
    fmt::print("differential error  {:.6e}\nalgebraic error     {:.6e}\n", errors.differential,
               errors.algebraic);
  }
  return exit_finished;
}

int cases_command(const std::string& name) {
  if (!name.empty()) {
    std::ifstream input(bundled_case_file(name));
    if (!input) throw RunError(fmt::format("cannot read the bundled case '{}'", name));
    fmt::print("{}", std::string(std::istreambuf_iterator<char>(input), {}));
    return exit_finished;
  }
  const auto files = bundled_cases();
  if (files.empty()) throw RunError("the bundled cases are missing from this installation");
  std::size_t width = 0;
  for (const auto& file : files) width = std::max(width, file.stem().string().size());
  for (const auto& file : files) {
    fmt::print("{:<{}} {}\n", file.stem().string(), width, title_of(std::ifstream(file)));
  }
  return exit_finished;
}

int systems_command(const std::string& name) {
  const std::vector<std::string> names = system_names();
  if (!name.empty()) {
    if (std::ranges::count(names, name) == 0)
      throw InputError(fmt::format("there is no system '{}'{}", name, suggestion(name, names)));
    fmt::print("{}", system_text(name));
    return exit_finished;
  }
  const std::size_t width = std::ranges::max(names, {}, &std::string::size).size();
  for (const std::string& one : names)
    fmt::print("{:<{}} {}\n", one, width, title_of(std::istringstream(system_text(one))));
  return exit_finished;
}

}  // namespace brink
