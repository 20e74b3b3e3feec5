// What an end says, reports and remembers where it solves Riemann problems.

#include <gmock/gmock.h>

#include <cmath>

#include "ends/everyday.hpp"

namespace brink {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

TEST_P(Everyday, PressureBelowSonicSaysHowFarTheEndGets) {
  EXPECT_THAT(refusal([] { return read("choked_equation", {"right={equations = ['p = 1e5']}"}); }),
              AllOf(HasSubstr("the flow chokes here: the end's pressure cannot fall below 2.79e5"),
                    HasSubstr("to if_incoming"), Not(HasSubstr("add an equation"))));
}

TEST_P(Everyday, ShockThatIsSweptOutEndsTheRunOnceThatHasLasted) {
  Simulation jet(read("jump_enters", {"right={equations = ['h = 0.85']}"}));
  EXPECT_THAT(failure(jet), AllOf(HasSubstr("sweeps out the shock"), HasSubstr("to if_incoming")));
  // The fastest wave, at 6.4 m/s, crosses 32 cells of 0.25 m in 1.25 s.
  EXPECT_NEAR(jet.time(), 1.25, 0.1);
  EXPECT_NEAR(jet.sample().totals[0], 10, 1e-12);
}

TEST_P(Everyday, LawWithNoRootIsAnErrorEvenUnderIfIncoming) {
  const Keys keys{"right={if_incoming = ['(p/1e6 - 0.9)^2 = -0.01']}"};
  EXPECT_THAT(refusal([&] { return read("choked_equation", keys); }),
              HasSubstr("finds no solution"));
}

TEST_P(Everyday, WallOnARoadTakesTheRootThatTheCarsCanReach) {
  Simulation road(read("queue_tail", {"initial.k=0.005", "left={type = 'wall'}",
                                      "right={type = 'wall'}", "time.end=10"}));
  const Sample last = finish(road);
  EXPECT_NEAR(left(last).fields[0], 0, 1e-14);
  EXPECT_NEAR(right(last).fields[0], 0.15, 1e-14);
  EXPECT_NEAR(last.totals[0], 5, 1e-10);
}

TEST_P(Everyday, ReportedValuesCarryWhatCrossed) {
  for (const auto& [name, end] :
       {std::pair{"overfall_discharge", 2000.0}, {"steep_outlet", 200.0}}) {
    Simulation stream(read(name, {"time.end=" + digits(end)}));
    const double reported = time_integral(
        stream, [](const Sample& now) { return right(now).fields[0] * right(now).fields[1]; });
    // The trapezium rule misses only the first step's jump.
    EXPECT_NEAR(reported / right(stream.sample()).crossed[0], 1, 2e-3) << name;
  }
}

TEST_P(Everyday, WallIsNotDrawnDownAheadOfABore) {
  Simulation tank(read("algebraic_state", {"initial.h=if(m*x < 0.5, 4, 1)", "time.end=0.35",
                                           "right={type = 'wall'}"}));
  double least = 1;
  const Sample last = for_each_step(tank, [&](const Sample&, const Sample& now) {
    least = std::min(least, right(now).fields[0]);
  });
  EXPECT_GT(right(last).fields[0], 3);
  EXPECT_GT(least, 0.97);
}

TEST_P(Everyday, TypedIsothermalGasFollowsAFastPiston) {
  // Along the fan u + log(r) is constant.
  Simulation gas(read(
      "zero_state", {"system={name = 'custom', conserved = ['r', 'q'], flux = ['q', 'q^2/r + r']}",
                     "initial={r = 1, q = 0}", cells_key(200), "time.end=0.5",
                     "left={type = 'wall'}", "right={type = 'wall', equations = ['xdot = 3*m']}"}));
  EXPECT_NEAR(right(gas.sample()).fields[0] / std::exp(-3), 1, 1e-4);
  EXPECT_NEAR(right(finish(gas)).fields[0] / std::exp(-3), 1, 0.03);
}

TEST_P(Everyday, RiverThatStartsShallowOrDryFillsUpToAnOpenOutlet) {
  for (const std::string depth : {"0", "0.2"}) {
    Simulation river(read("river_nonreflecting", {"initial={h = " + depth + ", u = 0}",
                                                  "left.value=0.5*m", cells_key(50)}));
    finish(river);
    EXPECT_LT(largest(river, [](double, const State& water) { return water[0] / 0.70117 - 1; }),
              0.005)
        << depth;
  }
}

TEST_P(Everyday, RestartInTheMidstOfAShockChangesNoBit) {
  const std::vector<std::pair<std::string, Keys>> cases{
      {"wall_peak_pressure", {"right={type = 'nonreflecting'}", "output={}"}},
      {"jump_enters", {"right.value=0.1 + t/5"}},
      {"overfall_discharge", {"time.end=1000"}},
      {"moving_shoreline", {"time.end=1"}}};
  for (auto [name, keys] : cases) {
    keys.push_back(cells_key(20));
    const Case problem = read(name, keys);
    Simulation whole(problem);
    while (whole.time() < problem.time.end) {
      Simulation resumed(problem);
      resumed.restore(whole.saved_state(), whole.events());
      for (std::size_t k = 0; k < whole.names().conserved.size(); ++k) {
        const int variable = static_cast<int>(k);
        std::ranges::copy(whole.raw_cells(variable), resumed.raw_cells(variable).begin());
      }
      for (int step = 0; step < 3 && whole.time() < problem.time.end; ++step) {
        whole.step(problem.time.end);
        resumed.step(problem.time.end);
      }
      ASSERT_EQ(resumed.saved_state(), whole.saved_state()) << name << " at t = " << whole.time();
      ASSERT_EQ(resumed.events().size(), whole.events().size()) << name;
    }
  }
}

}  // namespace
}  // namespace brink
