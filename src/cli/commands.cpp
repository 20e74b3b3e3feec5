#include "cli/commands.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <iterator>

#include "brink/case/case_file.hpp"
#include "brink/dae/problems.hpp"
#include "brink/dae/stepper.hpp"
#include "brink/run/estimate.hpp"
#include "brink/run/run.hpp"
#include "cli/exit_status.hpp"
#include "cli/resources.hpp"
#include "cli/summary.hpp"
#include "cli/wall_time.hpp"
#include "run/readable.hpp"

namespace brink {
namespace {

namespace fs = std::filesystem;

Case read_together(const CaseArguments& arguments) {
  Case problem;
  ranks::together(
      [&] { problem = read_case(find_case(arguments.case_file), arguments.overrides); });
  return problem;
}

/// The comment that a case file starts with, as far as its first full stop.
std::string title_of(const fs::path& file) {
  std::ifstream input(file);
  std::string title;
  for (std::string line; std::getline(input, line) && line.starts_with("# ");) {
    title += line.substr(1);
  }
  if (const auto stop = (title + ' ').find(". "); stop != std::string::npos) title.resize(stop);
  return title;
}

}  // namespace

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
  fmt::print("  memory      {} over all ranks\n", readable_bytes(needs.memory_bytes));
  fmt::print("  steps       {}\n",
             needs.steps ? fmt::format("about {:.3g}, at the first wave speeds", *needs.steps)
                         : "unknown, as no wave moves at the start");
  fmt::print("  output      {}, with {} snapshot{}\n", readable_bytes(needs.output_bytes),
             needs.snapshots, needs.snapshots == 1 ? "" : "s");
  fmt::print("  checkpoint  {} each\n", readable_bytes(needs.checkpoint_bytes));
  for (const auto& [name, table] : problem.tables) {
    fmt::print("  table       {}, from {}\n", name, table.file.string());
    for (const auto& line : table.reading) fmt::print("    {}\n", line);
  }
  return exit_finished;
}

int dae_command(const DaeArguments& arguments) {
  const auto& names = projection_names();
  const auto name = std::ranges::find(names, arguments.projection);
  if (name == names.end()) {
    throw InputError(fmt::format("there is no projection '{}'{}", arguments.projection,
                                 suggestion(arguments.projection, names)));
  }
  DaeErrors errors;
  ranks::together([&] {
    if (!ranks::first()) return;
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
    fmt::print("{:<{}} {}\n", file.stem().string(), width, title_of(file));
  }
  return exit_finished;
}

}  // namespace brink
