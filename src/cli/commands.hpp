#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

/// The subcommands. Each returns the exit status, or throws InputError or RunError on all ranks.
namespace brink {

struct CaseArguments {
  std::string case_file{};
  std::vector<std::string> overrides{};
};

struct RunArguments {
  CaseArguments problem{};
  std::string output{};
  std::optional<std::string> wall_time{};
  bool json = false;
  bool force = false;
  bool resume = false;
  bool profile = false;
};

struct ConvergeArguments {
  CaseArguments problem{};
  std::string output{};  ///< The study's folder; empty for NAME_study.
  std::vector<std::int64_t> cells{};
  std::vector<std::int64_t> refine{};  ///< In place of `cells`: multiples of the case's.
  std::optional<std::string> wall_time{};
  bool json = false;
  bool force = false;                  ///< Replace the levels that the folder holds.
  bool collect = false;                ///< Tabulate finished levels and compute none.
  std::optional<std::int64_t> only{};  ///< Compute this one of those levels, and no table.
};

struct SweepArguments {
  CaseArguments problem{};
  std::vector<std::string> vary{};
  std::string output{};  ///< The sweep's folder; empty for NAME_sweep.
  std::optional<int> jobs{};
  int ranks = 1;
  std::optional<std::string> share{};
  std::optional<std::string> wall_time{};
  bool json = false;
  bool force = false;
  bool collect = false;
};

struct ExportArguments {
  std::string input{};
  std::string output{};  ///< Empty for standard output.
  std::optional<double> time{};
  std::optional<std::string> end{};
  bool gauges = false;
  bool totals = false;
  bool events = false;
  bool force = false;
};

struct DaeArguments {
  std::string problem{};
  std::string projection{};
  int order = 0;
  std::int64_t steps = 0;
  bool json = false;
};

/// The seconds of --wall-time [DAYS-]HH:MM:SS, if it was given. Shorter forms are refused, because
/// schedulers disagree on their meaning.
std::optional<double> wall_seconds(const std::optional<std::string>& option);

int run_command(const RunArguments& arguments);
int check_command(const CaseArguments& arguments);
int converge_command(const ConvergeArguments& arguments);
int sweep_command(const SweepArguments& arguments);
/// It needs no MPI.
int export_command(const ExportArguments& arguments);
int dae_command(const DaeArguments& arguments);
/// Lists the bundled cases, or prints the one named. It needs no MPI.
int cases_command(const std::string& name);
/// The same for the systems.
int systems_command(const std::string& name);

}  // namespace brink
