// Cases in which a plausible shortcut would give a wrong answer with no message.

#include <gmock/gmock.h>

#include <cmath>

#include "support/runs.hpp"

namespace brink {
namespace {

class Exactness : public ForEachName {
 protected:
  static Case reach(Keys keys) {
    keys.push_back(preset_key(GetParam()));
    return typed_case(R"(
        system = { name = 'shallow_water', gravity = 1 }
        domain = { left = -1, right = 1, cells = 40 }
        initial = { h = 1, u = 0 }
        left.type = 'wall'
        right.type = 'wall'
        time.end = 1)",
                      keys);
  }
};

TEST_P(Exactness, PeriodicChannelKeepsItsWaterWhereFrictionJumpsAtTheSeam) {
  Simulation ring(reach({"system.manning=sqrt(x + 1)/2", "initial.u=0.5", "left.type=periodic",
                         "right.type=periodic"}));
  EXPECT_NEAR(finish(ring).totals[0], 2, 1e-13);
}

TEST_P(Exactness, DryEndLetsInTheTracerThatItStartsWith) {
  Simulation channel(
      reach({"system.tracer=true", "initial={h = 'if(x > 0.9, 0.1, 0)', u = 0}",
             "initial.phi=if(x < 0, 3, -5)", "left={type = 'discharge', value = 0.1}"}));
  const double first = channel.sample().totals[2];
  EXPECT_NEAR(finish(channel).totals[2] - first, 3 * 0.1, 1e-12);
}

TEST_P(Exactness, ShrinkingDomainKeepsAThinUniformFlow) {
  Simulation flow(reach({"system.dry_depth=0.01", "initial={h = 0.03, u = 0.05}", "time.end=20",
                         "left.type=nonreflecting",
                         "right={type = 'nonreflecting', equations = ['xdot = -0.08']}"}));
  finish(flow);
  for (const State& cell : cell_fields(flow)) EXPECT_NEAR(cell[1], 0.05, 1e-13);
}

TEST_P(Exactness, LawThatAsksForANegativePressureFails) {
  Simulation gas(reach({"system={name = 'euler'}", "initial={rho = 1, u = 0, p = 1}",
                        "right={equations = ['u = xdot', 'dt(p) = -2']}"}));
  EXPECT_NE(failure(gas), "");
  EXPECT_NEAR(gas.time(), 0.5, 0.01);
}

TEST_P(Exactness, LawThatAsksForANegativeRootOfTheDepthFails) {
  Simulation jet(
      reach({"initial={h = 0.09, u = 1}", "left={equations = ['u = 1', 'sqrt(h) = 0.3 - t']}",
             "right.type=nonreflecting"}));
  EXPECT_THAT(failure(jet), testing::HasSubstr("left end"));
  EXPECT_NEAR(jet.time(), 0.3, 1e-6);
}

TEST_P(Exactness, LawOnTheNearestCellAdmitsToFirstOrder) {
  const Simulation start(reach({"right={equations = ['u = inner(u)/2']}"}));
  EXPECT_THAT(start.notices(), testing::Contains(testing::HasSubstr("order of accuracy to 1")));
}

TEST_P(Exactness, CustomDamBreakInTheMiddleIsMirrored) {
  const auto dam = [&](const std::string& deep_side) {
    return reach({"system={name = 'custom', conserved = ['h', 'q'], flux = ['q', 'q^2/h + h^2/2']}",
                  "initial={h = 'if(" + deep_side + ", 1, 0.25)', q = 0}", "time.end=2"});
  };
  Simulation one(dam("x < 0"));
  Simulation other(dam("x > 0"));
  finish(one);
  finish(other);
  EXPECT_LT(mirror_difference(one, other), 1e-10);
}

INSTANTIATE_TEST_SUITE_P(, Exactness, testing::Values("default", "fast", "high_order"), by_name);

}  // namespace
}  // namespace brink
