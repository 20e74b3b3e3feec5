#include <unistd.h>

#include <brink/io/case_file.hpp>
#include <brink/io/estimate.hpp>
#include <brink/io/run.hpp>
#include <cstdio>

#include "check.hpp"

using namespace brink;

/// The number of bytes that the first rank writes to standard error during a run.
static double bytes_said(const Case& problem, const RunOptions& options) {
  std::FILE* capture = std::tmpfile();
  const int original = dup(STDERR_FILENO);
  dup2(fileno(capture), STDERR_FILENO);
  run(problem, options);
  dup2(original, STDERR_FILENO);
  close(original);
  std::array bytes{static_cast<double>(lseek(fileno(capture), 0, SEEK_END))};
  std::fclose(capture);
  ranks::broadcast(bytes, 0);
  return bytes[0];
}

TEST(a_run_writes_its_output_and_reports_on_it) {
  const Case problem = parse_case(carried_wave, "wave.toml");
  const RunSummary summary = run(problem);
  CHECK(summary.finished && summary.output.filename() == "wave.h5");
  CHECK(std::filesystem::exists("wave.h5") && summary.time == 0.5 && summary.cells == 40);
  // The wave crosses 20 cells, at a Courant number of 1/2 at most.
  CHECK(summary.steps >= 40 && summary.rejected_steps == 0 && summary.loop_seconds > 0);
  CHECK(summary.ranks == ranks::count() && summary.threads >= 1);
  CHECK(summary.events.empty() && !summary.profile);
  CHECK(summary.errors.value_or(FieldErrors{}).at("q") < 1e-3);

  CHECK(mentions(thrown<InputError>([&] { run(problem); }), "wave.h5"));
  const RunSummary again = run(problem, {.force = true, .profile = true});
  const LoopShares shares = again.profile.value_or(LoopShares{});
  CHECK(again.errors == summary.errors && shares.cells > 0);
  CHECK(near(shares.cells + shares.ends + shares.communication + shares.output + shares.other, 1));
}

TEST(a_stopped_run_resumes_to_the_same_result) {
  const Case problem = parse_case(gate, "gate.toml", {"exact={u=0}"});
  const RunSummary whole =
      run(problem, {"whole.h5", false, false, std::nullopt, false, true, false});
  RunOptions options{.output = "parts.h5",
                     .force = false,
                     .resume = true,
                     .wall_seconds = 1e-9,
                     .profile = false,
                     .quiet = true,
                     .handle_signals = true};
  const RunSummary stopped = run(problem, options);
  CHECK(!stopped.finished && stopped.time < 0.5 && !stopped.errors);

  options.wall_seconds.reset();
  const RunSummary resumed = run(problem, options);
  CHECK(resumed.finished && resumed.steps == whole.steps && resumed.errors == whole.errors);
  CHECK(resumed.events.size() == 1 && resumed.events.at(0).time == whole.events.at(0).time);
}

TEST(a_quiet_run_does_not_report_its_events) {
  const Case problem = parse_case(gate);
  CHECK(bytes_said(problem, {.output = "loud.h5"}) > 0);
  CHECK(bytes_said(problem, {.output = "quiet.h5", .quiet = true}) == 0);
}

TEST(bad_input_writes_nothing_and_a_failure_is_a_run_error) {
  const Case bad = parse_case(gate, "bad.toml", {"initial.h=-1"});
  CHECK(!thrown<InputError>([&] { run(bad); }).empty() && !std::filesystem::exists("bad.h5"));
  const Case failing = parse_case(carried_wave, "b.toml", {"left.equations=q = 2*sqrt(0.25 - t)"});
  CHECK(!thrown<RunError>([&] { run(failing, {.quiet = true}); }).empty());
}

TEST(an_estimate_sizes_a_run_without_making_it) {
  const Case problem = parse_case(gate, "sized.toml", {"domain.cells=1000"});
  const RunEstimate estimate = estimate_run(problem);
  const double state_bytes = 2 * 1000 * sizeof(double);
  CHECK(estimate.snapshots == 5 && estimate.output_bytes >= 5 * state_bytes);
  CHECK(estimate.memory_bytes >= state_bytes && estimate.checkpoint_bytes >= state_bytes);
  // Waves of speed 1 cross 500 cells, at a Courant number near 1/2.
  CHECK(near(estimate.steps.value_or(0), 1000, 200));
  CHECK(estimate.notices.empty() && !std::filesystem::exists("sized.h5"));
}
