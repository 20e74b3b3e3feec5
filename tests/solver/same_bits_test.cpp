// No bit depends on when a run is restarted, or on where a wave lies among the tiles.

#include <algorithm>
#include <memory>

#include "support/runs.hpp"

namespace brink {
namespace {

class SameBits : public ForEachName {
 protected:
  static Case flume(Keys keys) {
    keys.push_back(preset_key(GetParam()));
    return typed_case(R"(
        system = { name = 'shallow_water', gravity = 1 }
        domain.cells = 20
        initial = { h = 1, u = 0 }
        left.type = 'nonreflecting'
        right.type = 'nonreflecting'
        time.end = 1)",
                      keys);
  }

  static std::unique_ptr<Simulation> restarted(Simulation& stopped) {
    auto resumed = std::make_unique<Simulation>(stopped.problem());
    for (int m = 0; m < std::ssize(stopped.names().conserved); ++m) {
      std::ranges::copy(stopped.raw_cells(m), resumed->raw_cells(m).begin());
    }
    resumed->restore(stopped.saved_state(), stopped.events());
    return resumed;
  }

  /// Runs `whole`, and expects the same of a run that restarts before every step. Returns the
  /// message with which both fail, if they do.
  static std::string expect_same_with_restarts(Simulation& whole) {
    std::string message = failure(whole);
    const double end = whole.problem().time.end;
    auto broken = std::make_unique<Simulation>(whole.problem());
    try {
      while (broken->time() < end) {
        broken = restarted(*broken);
        broken->step(end);
      }
    } catch (const RunError& error) {
      EXPECT_EQ(error.what(), message);
    }
    EXPECT_EQ(broken->time(), whole.time());
    EXPECT_EQ(broken->steps(), whole.steps());
    EXPECT_EQ(broken->rejected_steps(), whole.rejected_steps());
    EXPECT_TRUE(cell_fields(*broken) == cell_fields(whole));
    return message;
  }
};

TEST_P(SameBits, RestartRemembersTheTracerThatHasFlowedIn) {
  // A pulse far above the first values enters, and leaves by the other end.
  Simulation whole(flume({"system.tracer=true", "initial={h = 1, u = 0.5, phi = 1}", "time.end=3",
                          "left={equations = ['u = 0.5', 'phi = 1 + exp(-20*(t - 0.6)^2)']}"}));
  EXPECT_EQ(expect_same_with_restarts(whole), "");
}

TEST_P(SameBits, RestartRemembersThatAStepHasFailed) {
  // A sink that does not depend on q sets no step, so the first steps would make q negative.
  // It acts where the first step samples it: at its start, or with one stage at its middle.
  const std::string sink = GetParam() == "fast" ? "30*exp(-600*abs(t - 0.25))" : "30*exp(-300*t)";
  Simulation whole(
      flume({"system={name = 'custom', conserved = ['q'], flux = ['q/100'], positive = ['q']}",
             "system.source=['-" + sink + "']", "initial={q = 1}", "time.max_step=0.5",
             "left.type=periodic", "right.type=periodic"}));
  EXPECT_EQ(expect_same_with_restarts(whole), "");
  EXPECT_GT(whole.rejected_steps(), 0);
}

TEST_P(SameBits, RestartRemembersHowLongALawHasNotHeld) {
  // The stream sweeps out any jump to less than twice its depth.
  Simulation whole(flume({"initial.u=sqrt(3)", "right={equations = ['h = 1.9']}"}));
  EXPECT_NE(expect_same_with_restarts(whole), "");
}

TEST_P(SameBits, WaveEntersStillWaterAlikeAtEveryCell) {
  // The jumps pass over more cells than a tile has.
  constexpr int cells = 1024;
  constexpr int margin = 40;
  const auto around_patch = [](int first) {
    Simulation loop(flume({cells_key(cells), "left.type=periodic", "right.type=periodic"}));
    std::ranges::fill(loop.raw_cells(0).subspan(first, 3), 2.0);
    loop.step(1);
    const std::vector<State> all = cell_fields(loop);
    return std::vector(all.begin() + first - margin, all.begin() + first + margin);
  };
  const auto reference = around_patch(margin);
  for (int first = margin + 1; first < 600; ++first) {
    ASSERT_TRUE(around_patch(first) == reference) << "at cell " << first;
  }
}

INSTANTIATE_TEST_SUITE_P(, SameBits, testing::Values("default", "fast", "high_order"), by_name);

}  // namespace
}  // namespace brink
