#include "cli/converge_command.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>

#include "brink/case/case_file.hpp"
#include "brink/study/report.hpp"
#include "cli/exit_status.hpp"
#include "cli/resources.hpp"
#include "cli/wall_time.hpp"
#include "store/inputs.hpp"
#include "store/posix_file.hpp"

namespace brink {
namespace {

void say(const std::string& message) {
  if (ranks::first()) fmt::print(stderr, "{}\n", message);
}

/// Draws the study if it can. The picture's path goes to standard error, to keep JSON clean.
void draw(const std::filesystem::path& folder) {
  discard(folder / "study.png");
  const int results = ::dup(STDOUT_FILENO);
  if (results < 0) return;
  if (::dup2(STDERR_FILENO, STDOUT_FILENO) < 0 || plot(folder, {}) != 0) {
    say(fmt::format("the study is complete but for its picture: try brink plot {}",
                    folder.string()));
  }
  ::dup2(results, STDOUT_FILENO);
  ::close(results);
}

}  // namespace

int converge_command(const ConvergeArguments& arguments) try {
  Case problem;
  ranks::together(
      [&] { problem = read_case(find_case(arguments.case_file), arguments.overrides); });
  const StudyOptions options{
      .folder = arguments.output.empty() ? problem.name + "_study" : arguments.output,
      .force = arguments.force,
      .say = say,
      .wall_seconds = wall_seconds(arguments.wall_time)};

  if (arguments.only) {
    if (std::ranges::count(arguments.cells, *arguments.only) == 0) {
      throw InputError(fmt::format("--only {} is not among --cells {}", *arguments.only,
                                   fmt::join(arguments.cells, ",")));
    }
    compute_level(problem, *arguments.only, options);
    return exit_finished;
  }

  protect_inputs(problem, {options.folder / "study.txt", options.folder / "study.csv",
                           options.folder / "study.json", options.folder / "study.png"});
  const Study study = arguments.collect ? collect_study(problem, arguments.cells, options)
                                        : converge(problem, arguments.cells, options);
  write_study(study, options.folder);
  ranks::together([&] {
    if (!ranks::first()) return;
    fmt::print("{}", arguments.json ? study_json(study) : study_table(study));
    if (std::fflush(stdout) != 0) throw RunError("cannot write to standard output");
  });
  if (ranks::first()) draw(options.folder);
  return exit_finished;
} catch (const StudyStopped& stop) {
  say(fmt::format("{}; the same command goes on from there", stop.what()));
  return exit_stopped;
}

}  // namespace brink
