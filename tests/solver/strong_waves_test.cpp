// Dry ground and strong shocks at ends whose laws are typed as equations.

#include <gmock/gmock.h>

#include <cmath>

#include "support/runs.hpp"

namespace brink {
namespace {

using testing::HasSubstr;

class StrongWaves : public ForEachName {
 protected:
  static Case tank(Keys keys) {
    keys.push_back(preset_key(GetParam()));
    return typed_case(R"(
        system = { name = 'shallow_water', gravity = 1 }
        domain.cells = 100
        initial = { h = 1, u = 0 }
        left.type = 'wall'
        right.type = 'wall'
        time.end = 2)",
                      keys);
  }

  static double peak(const Simulation& simulation) {
    double most = 0;
    for (const State& cell : cell_fields(simulation)) most = worst(most, cell[0]);
    return most;
  }

  /// The right end's law cannot hold. The run may say so or let the flow out, but must not heap it.
  static void expect_no_heap(const Keys& keys) {
    Simulation simulation(tank(keys));
    if (const std::string message = failure(simulation); message.empty()) {
      EXPECT_LT(peak(simulation), 1.05);
    } else {
      EXPECT_THAT(message, HasSubstr("right end"));
    }
  }
};

TEST_P(StrongWaves, SupercriticalInflowSpreadsOverDryGroundAsAFan) {
  const Case problem = tank({"initial.h=0", "left={equations = ['h = 0.25', 'u = 1']}",
                             "time.end=0.4", "exact.h=max(0, min(0.5, (2 - x/t)/3))^2"});
  const double coarse = final_errors(problem, 50).domain.at("h");
  EXPECT_GT(observed_order(coarse, final_errors(problem, 400).domain.at("h"), 8), 0.8);
}

TEST_P(StrongWaves, DischargeThatTheFlowCannotSupplyIsBlamedOnItsEnd) {
  Simulation simulation(tank({"right={equations = ['h*u = 0.2']}", "time.end=10"}));
  EXPECT_THAT(failure(simulation), HasSubstr("right end"));
  // The water lasts until the wave that the far wall reflects has come back.
  EXPECT_GT(simulation.time(), 2);
}

TEST_P(StrongWaves, CustomWaterReflectsAStrongBoreLikeTheNativeSystem) {
  const Keys common{cells_key(200), "time.end=0.7", "initial.h=if(x < 0.5, 1, 0.01)"};
  Simulation native(tank(common));
  Keys typed = common;
  typed.insert(typed.end(),
               {"system={name = 'custom', conserved = ['h', 'q'], flux = ['q', 'q^2/h + h^2/2']}",
                "initial={h = 'if(x < 0.5, 1, 0.01)', q = 0}"});
  Simulation custom(tank(typed));
  EXPECT_NEAR(finish(custom).totals[0], finish(native).totals[0], 1e-12);
  // Two first-order answers differ by less than one cell's worth of the first jump.
  EXPECT_LT(mean_difference(custom, native, 0), 1.0 / 200);
}

TEST_P(StrongWaves, ShockThatOverrunsAnInflowDoesNotHeapUp) {
  expect_no_heap({"system={name = 'custom', conserved = ['u'], flux = ['u^2/2']}",
                  "initial={u = 'if(x < 0.5, 1, -0.5)'}", "left={equations = ['u = 1']}",
                  "right={if_incoming = ['u = -0.5']}", "time.end=6"});
}

TEST_P(StrongWaves, FluxThatIsNotConvexGivesTheEntropySolution) {
  // Buckley and Leverett: the shock is tangent to the flux at s = 1/sqrt(3).
  Simulation flood(
      tank({"system={name = 'custom', conserved = ['s'], flux = ['s^2/(s^2 + (1 - s)^2/2)']}",
            "initial={s = 0}", "left={equations = ['s = 1']}", "right.type=nonreflecting",
            "time.end=0.5"}));
  EXPECT_NEAR(finish(flood).totals[0], 0.5, 1e-12);
  EXPECT_LT(peak(flood), 1.001);
  int behind = 0;
  for (const State& cell : cell_fields(flood)) behind += cell[0] > 0.3 ? 1 : 0;
  EXPECT_NEAR(behind / 100.0, 0.5 * (1 + std::sqrt(3)) / 2, 0.02);
}

INSTANTIATE_TEST_SUITE_P(, StrongWaves, testing::Values("default", "fast", "high_order"), by_name);

}  // namespace
}  // namespace brink
