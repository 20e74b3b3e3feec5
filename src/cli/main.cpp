#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <optional>
#include <string>
#include <vector>

#include "brink/base/error.hpp"
#include "brink/parallel/runtime.hpp"
#include "cli/commands.hpp"
#include "cli/launch.hpp"
#include "cli/resources.hpp"
#include "run/stop_signals.hpp"
#include "sweep/worker.hpp"

namespace brink {
namespace {

void add_case(CLI::App& command, CaseArguments& arguments) {
  command.add_option("CASE", arguments.case_file, "A case file, or the name of a bundled case")
      ->required()
      ->type_name("");
  command
      .add_option("--set", arguments.overrides,
                  "Override a key of the case, as in domain.cells=4000")
      ->type_name("KEY=VALUE")
      ->type_size(1)
      ->allow_extra_args(false);
}

CLI::App* add_run(CLI::App& app, RunArguments& arguments) {
  CLI::App* run = app.add_subcommand("run", "Solve a case and write an HDF5 file");
  add_case(*run, arguments.problem);
  run->add_option("-o,--output", arguments.output, "The output; by default the case's name + .h5")
      ->type_name("OUT.h5");
  run->add_flag("--json", arguments.json, "Print the summary as one JSON object");
  run->add_flag("--force", arguments.force, "Replace an existing output");
  run->add_flag("--resume", arguments.resume, "Continue from the newest checkpoint, if any");
  run->add_option("--wall-time", arguments.wall_time, "Checkpoint and stop within this time")
      ->type_name("HH:MM:SS");
  run->add_flag("--profile", arguments.profile, "Report where the time loop spends its time");
  return run;
}

CLI::App* add_converge(CLI::App& app, ConvergeArguments& arguments) {
  CLI::App* converge =
      app.add_subcommand("converge", "Measure errors and orders over several resolutions");
  add_case(*converge, arguments.problem);
  auto* levels = converge->add_option_group("Levels")->require_option(1);
  levels->add_option("--refine", arguments.refine, "Multiples of the case's cells, as in 1,2,4")
      ->type_name("K,K")
      ->delimiter(',')
      ->allow_extra_args(false);
  levels->add_option("--cells", arguments.cells, "The cells of each level, as in 100,316,1000")
      ->type_name("N,N")
      ->delimiter(',')
      ->allow_extra_args(false);
  converge->add_option("-o,--output", arguments.output, "The study's folder")->type_name("DIR");
  converge->add_flag("--json", arguments.json, "Print the table as one JSON object");
  converge->add_flag("--force", arguments.force, "Compute finished levels again");
  converge->add_option("--wall-time", arguments.wall_time, "Checkpoint and stop within this time")
      ->type_name("HH:MM:SS");
  converge->add_flag("--resume")
      ->description("As without it: a study always goes on where it stopped");
  auto* only = converge->add_option("--only", arguments.only, "Compute just this one of the levels")
                   ->type_name("N");
  converge->add_flag("--collect", arguments.collect, "Tabulate finished levels; compute none")
      ->excludes(only);
  return converge;
}

CLI::App* add_sweep(CLI::App& app, SweepArguments& arguments) {
  CLI::App* sweep =
      app.add_subcommand("sweep", "Solve a case for every combination of some values");
  add_case(*sweep, arguments.problem);
  sweep
      ->add_option("--vary", arguments.vary,
                   "As in parameters.Fr=1,1.2,1.4 or 'parameters.Fr=linspace(1,1.4,50)'")
      ->required()
      ->type_name("KEY=V,V")
      ->type_size(1)
      ->allow_extra_args(false);
  sweep->add_option("-o,--output", arguments.output, "The sweep's folder")->type_name("DIR");
  sweep->add_option("-j,--jobs", arguments.jobs, "Members at a time; by default one a core")
      ->type_name("N");
  sweep->add_option("--ranks", arguments.ranks, "Under mpirun or srun, the ranks of each member")
      ->type_name("N");
  sweep->add_flag("--json", arguments.json, "Print the table as one JSON object");
  auto* force = sweep->add_flag("--force", arguments.force, "Compute finished members again");
  sweep->add_option("--wall-time", arguments.wall_time, "Checkpoint and stop within this time")
      ->type_name("HH:MM:SS");
  sweep->add_flag("--resume")
      ->description("As without it: a sweep always goes on where it stopped");
  // A task that is requeued would throw its own work away.
  auto* share = sweep
                    ->add_option("--share", arguments.share,
                                 "Compute every Nth member from the Kth, and no table")
                    ->type_name("K/N")
                    ->excludes(force);
  sweep->add_flag("--collect", arguments.collect, "Tabulate the members as they are; compute none")
      ->excludes(share)
      ->excludes(force);
  return sweep;
}

CLI::App* add_export(CLI::App& app, ExportArguments& arguments) {
  CLI::App* table = app.add_subcommand("export", "Write a part of an output as CSV");
  table->add_option("INPUT", arguments.input, "An output")->required()->type_name("");
  auto* part =
      table->add_option_group("Part", "By default the last snapshot")->require_option(0, 1);
  part->add_option("--time", arguments.time, "The snapshot nearest to this time")->type_name("T");
  part->add_option("--end,--node", arguments.end, "The history of an end (left, right) or a node")
      ->type_name("NAME");
  part->add_flag("--gauges", arguments.gauges, "The gauges' series");
  part->add_flag("--totals", arguments.totals, "The integrals over the domain");
  part->add_flag("--events", arguments.events, "The switches between modes");
  table->add_option("-o,--output", arguments.output, "The file; by default standard output")
      ->type_name("OUT.csv");
  table->add_flag("--force", arguments.force, "Replace an existing file");
  return table;
}

CLI::App* add_plot(CLI::App& app, PlotArguments& arguments) {
  CLI::App* draw = app.add_subcommand("plot", "Draw an output, a convergence study or a sweep");
  draw->add_option("INPUT", arguments.input, "An output, or the folder of a study or a sweep")
      ->required()
      ->type_name("");
  draw->add_option("-o,--output", arguments.picture, "The picture to write")->type_name("PICTURE");
  auto* time = draw->add_option("--time", arguments.time,
                                "Draw a network near this time, and not at its last")
                   ->type_name("T");
  auto* animate = draw->add_flag("--animate", arguments.animate,
                                 "Make a film of the snapshots: an MP4 with ffmpeg, else a GIF")
                      ->excludes(time);
  draw->add_option("--fps", arguments.fps, "The film's snapshots a second")
      ->type_name("N")
      ->needs(animate);
  return draw;
}

CLI::App* add_dae(CLI::App& app, DaeArguments& arguments) {
  CLI::App* dae = app.add_subcommand("dae", "Try a projection scheme on a small test problem");
  dae->add_option("--problem", arguments.problem, "analytic, continuous, discontinuous or singular")
      ->required()
      ->type_name("NAME");
  dae->add_option("--projection", arguments.projection,
                  "rk0, rkp1, rkp2, rki1, rki2, rknr, rknr_explicit, rknr_last or rklc")
      ->required()
      ->type_name("NAME");
  dae->add_option("--order", arguments.order, "The order of the Runge-Kutta method")
      ->required()
      ->type_name("S");
  dae->add_option("--steps", arguments.steps, "Steps from t = 0 to 1")->required()->type_name("N");
  dae->add_flag("--json", arguments.json, "Print the errors as one JSON object");
  return dae;
}

/// Answers --help and --version, and explains a command line that is wrong.
int answer(CLI::App& app, const CLI::ParseError& reply) {
  if (reply.get_exit_code() == 0) return app.exit(reply);
  if (const auto chosen = app.get_subcommands(); !chosen.empty()) {
    throw InputError(
        fmt::format("{}\n  hint: see brink {} --help", reply.what(), chosen[0]->get_name()));
  }
  if (app.remaining().empty()) throw InputError(app.help());
  std::vector<std::string> names;
  for (const CLI::App* command : app.get_subcommands({})) names.push_back(command->get_name());
  const std::string word = app.remaining().front();
  throw InputError(fmt::format("brink has no command '{}'{}", word, suggestion(word, names)));
}

int work_for_sweep() {
  const StopSignals signals;
  return launch_on_all_ranks([] {
    serve_sweep();
    return exit_finished;
  });
}

int dispatch(int argc, char** argv) {
  if (argc == 2 && argv[1] == std::string_view(worker_command)) return work_for_sweep();
  CLI::App app("Solves one-dimensional balance laws whose ends obey differential-algebraic laws.",
               "brink");
  app.set_version_flag("--version", std::string("brink ") + version());
  app.require_subcommand(1);
  app.footer("Exit status: 0 finished, 1 failed, 2 bad input, 75 stopped with a checkpoint.");

  RunArguments run_arguments;
  CaseArguments check_arguments;
  ConvergeArguments converge_arguments;
  DaeArguments dae_arguments;
  SweepArguments sweep_arguments;
  ExportArguments export_arguments;
  PlotArguments plot_arguments;
  std::string name;
  const CLI::App* run = add_run(app, run_arguments);
  CLI::App* check = app.add_subcommand("check", "Check a case; estimate memory, steps and output");
  add_case(*check, check_arguments);
  const CLI::App* converge = add_converge(app, converge_arguments);
  const CLI::App* sweep = add_sweep(app, sweep_arguments);
  const CLI::App* dae = add_dae(app, dae_arguments);
  const CLI::App* draw = add_plot(app, plot_arguments);
  const CLI::App* table = add_export(app, export_arguments);
  CLI::App* cases = app.add_subcommand("cases", "List the bundled cases, or print one");
  cases->add_option("NAME", name, "The case to print")->type_name("");
  CLI::App* systems = app.add_subcommand("systems", "List the systems, or print one");
  systems->add_option("NAME", name, "The system to print")->type_name("");

  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& reply) {
    return launch_once([&] { return answer(app, reply); });
  }
  // From here on, so that a signal during the start-up also leads to a checkpoint.
  std::optional<StopSignals> signals;
  if (*run || (*converge && !converge_arguments.collect) || (*sweep && !sweep_arguments.collect))
    signals.emplace();
  if (*run) return launch_on_all_ranks([&] { return run_command(run_arguments); });
  if (*check) return launch_on_all_ranks([&] { return check_command(check_arguments); });
  if (*converge) return launch_on_all_ranks([&] { return converge_command(converge_arguments); });
  if (*sweep) return launch_on_all_ranks([&] { return sweep_command(sweep_arguments); });
  if (*table) return launch_once([&] { return export_command(export_arguments); });
  if (*dae) return launch_on_all_ranks([&] { return dae_command(dae_arguments); });
  if (*draw) return launch_once([&] { return plot(plot_arguments); });
  if (*systems) return launch_once([&] { return systems_command(name); });
  return launch_once([&] { return cases_command(name); });
}

}  // namespace
}  // namespace brink

int main(int argc, char** argv) try {
  return brink::dispatch(argc, argv);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return brink::exit_failed;
}
