// Two problems at once, on two halves of the ranks. Run it under mpirun, on 3 ranks or more.
// The halves take different numbers of steps, so an operation that strays onto all ranks hangs.
// No test may leave early on one rank, so none uses ASSERT.

#include <cstdlib>
#include <filesystem>

#include "brink/parallel/mpi.hpp"
#include "brink/run/estimate.hpp"
#include "brink/run/run.hpp"
#include "brink/study/report.hpp"
#include "store/first_rank.hpp"
#include "store/hdf5.hpp"
#include "support/runs.hpp"

namespace brink {
namespace {

namespace fs = std::filesystem;

Case periodic_wave() {
  return typed_case(R"toml(
      system = { name = 'shallow_water', gravity = 1 }
      domain.cells = 90
      initial = { h = '1 + sin(2*pi*x)/10', u = 0.3 }
      left.type = 'periodic'
      right.type = 'periodic'
      time.end = 0.2
      output.every = 0.1)toml");
}

Case moving_front() { return bundled_case("lock_release", {cells_key(61), "time.end=0.6"}); }

/// Its waves have no real speed from t = 0.1 on.
Case doomed_wave() {
  return typed_case(R"toml(
      system = { name = 'custom', conserved = ['a', 'b'], flux = ['b', '(0.1 + x^2 - t)*a'] }
      domain.cells = 50
      initial = { a = 'sin(2*pi*x)', b = 0 }
      left.type = 'periodic'
      right.type = 'periodic'
      time.end = 1)toml");
}

void expect_same_output(const fs::path& output, const fs::path& reference) {
  const hdf5::Handle one = hdf5::open_to_read(output);
  const hdf5::Handle other = hdf5::open_to_read(reference);
  for (const char* name : {"time", "x", "h", "u", "totals/time", "totals/h", "right/x", "left/u"}) {
    EXPECT_EQ(hdf5::read_reals(one, name), hdf5::read_reals(other, name)) << name;
  }
}

/// The whole study as text, with all its digits, and without its wall times.
std::string untimed(Study study) {
  for (StudyLevel& level : study.levels) level.loop_seconds = 0;
  return study_json(study);
}

/// The first two ranks are one half, and the rest the other. Each rank also solves its half's
/// problem alone, to compare. The two ways of making the halves give them opposite problems.
class Halves : public ForEachName {
 protected:
  Halves() {
    folder = text_from_first(all, [] {
      std::string name = fs::temp_directory_path() / "brink-XXXXXX";
      if (mkdtemp(name.data()) == nullptr) throw RunError("cannot make a temporary folder");
      return name;
    });
  }
  void TearDown() override {
    all.together([] {});  // Waits for the other half.
    on_first(all, [&] { fs::remove_all(folder); });
  }

  [[nodiscard]] Communicator make_half() const {
    if (GetParam() == "split") return all.split(part);
    // In reverse order, so that the first rank of all is not the first of its half.
    MPI_Comm own = MPI_COMM_NULL;
    EXPECT_EQ(MPI_Comm_split(MPI_COMM_WORLD, part, -all.rank(), &own), MPI_SUCCESS);
    Communicator ranks = from_mpi(own);
    EXPECT_EQ(MPI_Comm_free(&own), MPI_SUCCESS);
    return ranks;
  }

  [[nodiscard]] fs::path half_path() const { return folder / ("half" + std::to_string(part)); }

  [[nodiscard]] RunOptions run_options() const {
    return {.output = half_path(), .quiet = true, .communicator = half};
  }

  void expect_run_as_alone(const RunSummary& summary) const {
    const RunSummary reference =
        run(problem, {.output = folder / ("alone" + std::to_string(all.rank())),
                      .quiet = true,
                      .communicator = alone});
    EXPECT_TRUE(summary.finished);
    EXPECT_EQ(summary.ranks, half.count());
    EXPECT_EQ(summary.steps, reference.steps);
    expect_same_output(summary.output, reference.output);
  }

  Communicator all;
  int part = all.rank() < 2 ? 0 : 1;
  Communicator half = make_half();
  Communicator alone = all.split(all.rank());
  Case problem = (part == 0) == (GetParam() == "split") ? periodic_wave() : moving_front();
  std::vector<std::int64_t> levels{24, 48, 96};
  fs::path folder;
};

TEST_P(Halves, SimulationsHaveTheSameBitsAsAlone) {
  EXPECT_GE(all.count(), 3);
  EXPECT_EQ(half.count(), part == 0 ? 2 : all.count() - 2);
  Simulation shared(problem, half);
  Simulation whole(problem, alone);
  const Sample last = finish(shared);
  const Sample expected = finish(whole);
  EXPECT_EQ(shared.steps(), whole.steps());
  EXPECT_EQ(last.totals, expected.totals);
  EXPECT_EQ(last.ends[right_side].x, expected.ends[right_side].x);
  EXPECT_EQ(shared.range().count, half.share(problem.domain.cells).count);
  for (std::int64_t j = shared.range().first; j < shared.range().end(); ++j) {
    EXPECT_EQ(shared.conserved(j), whole.conserved(j)) << "cell " << j;
  }
}

TEST_P(Halves, RunsHaveTheSameBitsAsAlone) {
  EXPECT_EQ(estimate_run(problem, half).steps, estimate_run(problem, alone).steps);
  expect_run_as_alone(run(problem, run_options()));
}

TEST_P(Halves, RunsStopAndResume) {
  RunOptions options = run_options();
  options.resume = true;
  options.wall_seconds = 0;
  // Each attempt takes one step. One half stops more often than the other.
  for (int attempt = 1; attempt <= 2 + part; ++attempt) {
    const RunSummary stopped = run(problem, options);
    EXPECT_FALSE(stopped.finished);
    EXPECT_EQ(stopped.steps, attempt);
  }
  options.wall_seconds.reset();
  expect_run_as_alone(run(problem, options));
}

TEST_P(Halves, StudiesHaveTheSameBitsAsAlone) {
  const std::string expected = untimed(converge(problem, levels, {.communicator = alone}));
  EXPECT_EQ(untimed(converge(problem, levels, {.communicator = half})), expected);

  StudyOptions kept{.folder = half_path(), .wall_seconds = 0, .communicator = half};
  EXPECT_THROW(converge(problem, levels, kept), StudyStopped);
  kept.wall_seconds.reset();
  compute_level(problem, levels.back(), kept);
  EXPECT_EQ(untimed(converge(problem, levels, kept)), expected);
  const Study collected = collect_study(problem, levels, kept);
  EXPECT_EQ(untimed(collected), expected);
  write_study(collected, kept.folder, half);
  EXPECT_TRUE(fs::exists(kept.folder / "study.json"));
}

TEST_P(Halves, AnErrorInOneLeavesTheOtherToFinish) {
  if (part == 1) {
    expect_run_as_alone(run(problem, run_options()));
    return;
  }
  EXPECT_THROW(run(doomed_wave(), run_options()), RunError);
  EXPECT_THROW(run(doomed_wave(), run_options()), InputError);  // Its output now exists.
}

INSTANTIATE_TEST_SUITE_P(, Halves, testing::Values("split", "from_mpi"), by_name);

}  // namespace
}  // namespace brink
