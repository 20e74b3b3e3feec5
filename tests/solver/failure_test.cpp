// Cases that cannot be solved must say where, when and why.

#include <gmock/gmock.h>

#include <cmath>

#include "support/runs.hpp"

namespace brink {
namespace {

using testing::AllOf;
using testing::HasSubstr;

Case pond(const Keys& keys) {
  return typed_case(R"(
      system = { name = 'shallow_water', gravity = 1 }
      domain.cells = 40
      initial = { h = 1, u = 0 }
      left.type = 'wall'
      right.equations = ['u = 0']
      time.end = 2)",
                    keys);
}

std::string refused(const Keys& keys) {
  return refusal([&] { return pond(keys); });
}

TEST(Refusal, TooManyEquationsGivesTheWaveSpeeds) {
  EXPECT_THAT(refused({"right.equations=['u = 0', 'h = 1']"}),
              AllOf(HasSubstr("right end has 2 equations"), HasSubstr("1 wave enters"),
                    HasSubstr("-1 (enters), 1 (leaves)"), HasSubstr("if_incoming")));
  EXPECT_THAT(refused({"initial.u=2", "left.type=nonreflecting", "right.equations=['h = 1']"}),
              AllOf(HasSubstr("right end has 1 equation"), HasSubstr("t = 0")));
}

TEST(Refusal, TooFewEquations) {
  EXPECT_THAT(refused({"initial.u=-2", "right.equations=['h = 1']"}),
              AllOf(HasSubstr("right end has 1 equation"), HasSubstr("2 waves enter")));
  EXPECT_THAT(refused({"right.equations=['u = xdot']"}),
              AllOf(HasSubstr("right end has 1 equation"), HasSubstr("right.equations")));
  EXPECT_THAT(refused({"right.states={level = 1}", "right.equations=['h = level']"}),
              HasSubstr("right end has 1 equation"));
}

TEST(Refusal, InitialStateThatIsNotPhysicalGivesItsPlace) {
  EXPECT_THAT(refused({"initial.h=if(abs(x - 0.65) < 0.02, -0.1, 1)"}),
              AllOf(HasSubstr("depth h is negative"), HasSubstr("x = 0.6")));
  EXPECT_THAT(refused({"initial.u=sqrt(abs(x - 0.35) - 0.02)"}),
              AllOf(HasSubstr("initial u"), HasSubstr("NaN"), HasSubstr("x = 0.3")));
  EXPECT_THAT(refused({"system={name = 'euler'}", "initial={rho = 1, u = 0, p = '0.5 - x'}"}),
              HasSubstr("pressure p is not positive"));
}

TEST(Refusal, GridThatFoldsOrStopsShort) {
  EXPECT_THAT(refused({"domain.faces=s + sin(2*pi*s)/3"}), HasSubstr("does not increase"));
  EXPECT_THAT(refused({"domain.faces=s/2"}), HasSubstr("from 0 to 1"));
}

TEST(Refusal, OnePeriodicEnd) {
  EXPECT_THAT(refused({"left.type=periodic"}), HasSubstr("one end is periodic"));
}

class Failure : public ForEachName {
 protected:
  /// The run must stop near `time`, and still hold a sound state.
  static std::string stopped(Keys keys, double time, double tolerance) {
    keys.push_back(preset_key(GetParam()));
    Simulation simulation(pond(keys));
    std::string message = failure(simulation);
    EXPECT_NEAR(simulation.time(), time, tolerance) << message;
    EXPECT_THAT(message, HasSubstr("t = "));
    for (const State& cell : cell_fields(simulation)) {
      EXPECT_TRUE(cell[0] >= 0 && std::isfinite(cell[0] + cell[1]));
    }
    return message;
  }
};

TEST_P(Failure, EndsThatMeet) {
  EXPECT_THAT(stopped({"left={type = 'nonreflecting', equations = ['xdot = 0.25']}",
                       "right={type = 'nonreflecting', equations = ['xdot = -0.75']}"},
                      1, 1e-3),
              HasSubstr("ends meet at x = 0.25"));
}

TEST_P(Failure, LawThatTurnsToNaN) {
  EXPECT_THAT(stopped({"right.equations=['u = 0.1*(0.7 - t)^2.5']"}, 0.7, 1e-6),
              AllOf(HasSubstr("right end"), HasSubstr("not finite")));
}

TEST_P(Failure, LawThatLosesItsRoot) {
  EXPECT_THAT(stopped({"right.equations=['(h - 0.9)^2 = (1 - t)/100']"}, 1, 0.02),
              HasSubstr("right end"));
}

TEST_P(Failure, LawThatOutlivesItsWave) {
  // The outflow turns supercritical at u = 2/3, and then no wave enters to carry the law. The
  // end waits some steps, in case a passing shock is the cause.
  EXPECT_THAT(stopped({"right.equations=['u = t/2']", "left.type=nonreflecting", cells_key(400)},
                      4.0 / 3, 0.1),
              AllOf(HasSubstr("right end has 1 equation"), HasSubstr("wave speeds")));
}

TEST_P(Failure, SourceThatBlowsUp) {
  // a = 1/(1 - t)
  const Keys keys{"system={name = 'custom', conserved = ['a'], flux = ['a^2/2'], source = ['a^2']}",
                  "initial={a = 1}", "left.type=periodic", "right={type = 'periodic'}"};
  EXPECT_THAT(stopped(keys, 1, 0.01), HasSubstr("collapsed"));
}

TEST_P(Failure, SourceThatTurnsToNaN) {
  const Keys keys{
      "system={name = 'custom', conserved = ['a'], flux = ['a'], "
      "source = ['sqrt(0.5 + abs(x - 0.35) - t)']}",
      "initial={a = 1}", "left.type=periodic", "right={type = 'periodic'}"};
  EXPECT_THAT(stopped(keys, 0.5, 0.02), HasSubstr("x = 0.3"));
}

INSTANTIATE_TEST_SUITE_P(, Failure, testing::Values("default", "fast", "high_order"), by_name);

}  // namespace
}  // namespace brink
