#include <fmt/format.h>

#include <charconv>

#include "brink/parallel/ranks.hpp"
#include "cli/commands.hpp"
#include "cli/launch.hpp"
#include "cli/resources.hpp"
#include "run/progress.hpp"
#include "run/readable.hpp"
#include "store/first_rank.hpp"
#include "sweep/sweep.hpp"

namespace brink {
namespace {

void read_share(const std::string& text, SweepOptions& options) {
  const char* end = text.data() + text.size();
  const auto first = std::from_chars(text.data(), end, options.part);
  if (first.ec == std::errc() && *first.ptr == '/') {
    const auto second = std::from_chars(first.ptr + 1, end, options.parts);
    if (second.ec == std::errc() && second.ptr == end) return;
  }
  throw InputError(fmt::format("--share must be K/N, as in 0/10, and not '{}'", text));
}

/// Writes a line at intervals that double, from two seconds up to ten minutes.
class MemberCount {
 public:
  bool operator()(std::size_t done, std::size_t all) {
    constexpr double longest_silence = 600;
    if (!first_) first_ = done;
    const double seconds = watch_.seconds();
    if (seconds < next_ || !ranks::first()) return true;
    next_ = seconds + std::min(seconds, longest_silence);
    std::string line = fmt::format("{} of {} members", done, all);
    if (done > *first_) {
      const double left = seconds * double(all - done) / double(done - *first_);
      line += fmt::format(", {} left", readable_duration(left));
    }
    fmt::print(stderr, "{}\n", line);
    return true;
  }

 private:
  Stopwatch watch_;
  std::optional<std::size_t> first_;
  double next_ = 2;
};

std::string sweep_summary(const SweepPlan& plan, const SweepTable& table,
                          const std::filesystem::path& folder) {
  constexpr std::size_t most_listed = 10;
  std::string text = fmt::format("{}: {} of {} members finished\n", plan.sample.name,
                                 table.finished(), table.rows.size());
  std::size_t listed = 0;
  for (std::size_t k = 0; k < table.rows.size(); ++k) {
    if (table.rows[k].finished() || ++listed > most_listed) continue;
    text += fmt::format("  {:<11}{}\n", table.rows[k].status, describe_member(plan.axes, k));
  }
  if (listed > most_listed) text += fmt::format("  and {} more\n", listed - most_listed);
  return text + fmt::format("  table      {}\n  dataset    {}\n", (folder / "sweep.csv").string(),
                            (folder / "sweep.h5").string());
}

}  // namespace

int sweep_command(const SweepArguments& arguments) {
  SweepOptions options{.force = arguments.force,
                       .wall_seconds = wall_seconds(arguments.wall_time),
                       .jobs = arguments.jobs,
                       .command = own_path(),
                       .ranks_a_member = arguments.ranks,
                       .say = [](const std::string& line) { fmt::print(stderr, "{}\n", line); },
                       .look = MemberCount()};
  if (arguments.share) read_share(*arguments.share, options);
  CaseSource source;
  std::vector<Axis> axes;
  ranks::together([&] {
    source = source_in(find_case(arguments.problem.case_file), arguments.problem.overrides);
    for (const std::string& text : arguments.vary) axes.push_back(read_axis(text));
  });
  const SweepPlan plan = plan_sweep(source, axes, options.communicator);
  options.folder = arguments.output.empty() ? plan.sample.name + "_sweep" : arguments.output;

  if (!arguments.collect) {
    const SweepProgress progress = compute_members(plan, options);
    if (progress.stopped) {
      if (ranks::first()) options.say("the sweep has stopped; the same command goes on from there");
      return exit_stopped;
    }
    if (arguments.share) return progress.failed == 0 ? exit_finished : exit_failed;
  }
  const SweepTable table = collect_sweep(plan, options);
  const std::int64_t lacking = number_from_first(options.communicator, [&] {
    fmt::print("{}",
               arguments.json ? sweep_json(table) : sweep_summary(plan, table, options.folder));
    if (std::fflush(stdout) != 0) throw RunError("cannot write to standard output");
    return static_cast<std::int64_t>(table.rows.size() - table.finished());
  });
  if (ranks::first()) draw_aside(options.folder / "sweep.h5", options.folder / "sweep.png");
  return lacking == 0 ? exit_finished : exit_failed;
}

}  // namespace brink
