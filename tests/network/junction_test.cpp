#include <cmath>

#include "network/graphs.hpp"

namespace brink {
namespace {

using JunctionIn = ForEachName;

/// Linear theory: a junction passes on 2 Y_in / sum(Y) of a pulse's height, with Y = width c, and
/// reflects that less 1.
TEST_P(JunctionIn, ReflectsAndTransmitsAPulseAsLinearTheorySays) {
  const std::string text = R"toml(
[system]
name = "shallow_water"
gravity = 1
bed = "-depth"
[domain]
cells = 300
[initial]
h = "depth + rise*exp(-((x - 0.5)/0.1)^2)"
u = "(h - depth)/sqrt(depth)"
[reaches]
a = { from = "p", to = "fork", length = 1, parameters = { depth = 1, rise = 1e-6, width = 2 } }
b = { from = "fork", to = "q", length = 1, parameters = { depth = 0.64, rise = 0, width = 1 } }
c = { from = "r", to = "fork", length = 1, parameters = { depth = 0.81, rise = 0, width = 3 } }
[laws]
junction.equations = ["sum(inward*width*h*u) = 0", "same(h + bed)"]
terminal.type = "wall"
[time]
end = 1
[output]
gauges = [{ reach = "a", x = 0.5 }, { reach = "b", x = 0.4 }, { reach = "c", x = 0.55 }]
)toml";
  Simulation simulation(typed_case(text, {preset_key(GetParam())}));
  const Sample last = finish(simulation);
  const double passed = 2 * 2 / (2 + 0.8 + 3 * 0.9);
  const std::array heights{passed - 1, passed, passed};
  for (std::size_t k = 0; k < heights.size(); ++k) {
    const State& at = last.gauges[k].value();
    EXPECT_NEAR((at[0] + at[2]) / 1e-6, heights[k], GetParam() == "high_order" ? 1e-4 : 0.02) << k;
  }
}

/// The largest change in the energy of the gases and the piston, as a share of the piston's most.
double piston_energy_error(const std::string& preset, int refine) {
  // The pressures differ only away from the piston, so that it starts smoothly.
  Simulation simulation(bundled_case(
      "two_gases",
      {preset_key(preset), "domain={cells=25}", "domain.refine=" + std::to_string(refine),
       "reaches.air.initial.p=1 + 0.1*exp(-30*(x + 1)^2)", "time.end=2"}));
  const double first = simulation.sample().totals[2];
  double most = 0;
  double error = 0;
  for_each_step(simulation, [&](const Sample&, const Sample& now) {
    const double own = std::pow(now.series.at("nodes/xdot")[1], 2);
    most = std::max(most, own);
    error = worst(error, std::abs(now.totals[2] + own - first));
  });
  return error / most;
}

TEST_P(JunctionIn, AFreePistonKeepsTheEnergyToTheSchemesOrder) {
  const double coarse = piston_energy_error(GetParam(), 1);
  const double fine = piston_energy_error(GetParam(), 2);
  EXPECT_LT(noted("error", fine), 1e-3);
  EXPECT_GT(noted("order", observed_order(coarse, fine, 2)),
            GetParam() == "high_order" ? 3.8 : 1.9);
}

const std::string sod_in_two = R"toml(
[system]
name = "euler"
gamma = 1.4
[domain]
cells = 100
[laws.terminal]
type = "nonreflecting"
[time]
end = 0.2
)toml";

TEST_P(JunctionIn, AContactThatIsANodeMovesAsInSodsProblem) {
  Simulation simulation(
      typed_case(sod_in_two + cut_line(false, false),
                 {preset_key(GetParam()), cells_key(200), "reaches.a.initial={rho='way', u=0, p=1}",
                  "reaches.b.initial={rho=0.125, u=0, p=0.1}",
                  "nodes.cut.equations=['u = xdot', 'same(p)']"}));
  const Sample last = finish(simulation);
  // Toro (2009), table 4.3.
  EXPECT_NEAR(last.series.at("nodes/xdot")[1], 0.92745, 1e-3);
  EXPECT_NEAR(at_port(last, "p", 0, right_side), 0.30313, 1e-3);
  EXPECT_NEAR(at_port(last, "x", 1, left_side), 0.92745 * 0.2, 2e-3);
  EXPECT_NEAR(last.totals[0], 1.125, 1e-13);
}

TEST_P(JunctionIn, AFittedShockHasFlowOnBothSidesAndNoSmear) {
  const std::string jump_conditions =
      "nodes.cut.equations=['same(rho*(u - xdot))', 'same(rho*(u - xdot)^2 + p)', "
      "'same(3.5*p/rho + (u - xdot)^2/2)']";
  // Mach 2 into gas that drifts at 0.3, with a sound speed of 1.
  Simulation simulation(
      typed_case(sod_in_two + cut_line(false, false),
                 {preset_key(GetParam()), "reaches.a.initial={rho='way*1.4*8/3', u=1.55, p=4.5}",
                  "reaches.b.initial={rho=1.4, u=0.3, p=1}", "nodes.cut.xdot=2", jump_conditions}));
  const Sample last = finish(simulation);
  EXPECT_NEAR(at_port(last, "x", 0, right_side), 2.3 * 0.2, 1e-10);
  EXPECT_NEAR(simulation.fields(99)[2], 4.5, 1e-10);
  EXPECT_NEAR(simulation.fields(100)[2], 1, 1e-10);
}

TEST_P(JunctionIn, ATankBetweenTwoChannelsHoldsWhatTheyLose) {
  Simulation simulation(
      typed_case(sod_in_two + cut_line(false, true),
                 {preset_key(GetParam()), "system={name='shallow_water', gravity=1}",
                  "laws.terminal.type=wall", "initial={h='1 + 0.2*exp(-30*(way*x + 0.5)^2)', u=0}",
                  "time.end=1", "domain.cells=40", "nodes.cut.states.level=1",
                  "nodes.cut.equations=['h = level', '0.002*dt(level) = sum(inward*h*u)']"}));
  const double first = simulation.sample().totals[0];
  double highest = 0;
  for_each_step(simulation, [&](const Sample&, const Sample& now) {
    const double rise = now.series.at("nodes/level")[1] - 1;
    highest = std::max(highest, rise);
    ASSERT_NEAR(now.totals[0] + 0.002 * rise, first, 1e-13);
  });
  // So small a tank responds faster than a cell, and passes half the hump on.
  EXPECT_NEAR(highest, 0.1, 0.015);
}

TEST_P(JunctionIn, AGateBetweenReachesOpensWhenItsSwitchSays) {
  Simulation simulation(typed_case(
      sod_in_two + cut_line(false, false) + R"toml(
[nodes.cut]
start = "shut"
modes.shut = { equations = ["u = 0"], switch = [{ when = "t > 0.125", to = "open" }] }
modes.open = { equations = ["sum(inward*h*u) = 0", "same(h)"] }
)toml",
      {preset_key(GetParam()), "system={name='shallow_water', gravity=1}", "time.end=0.5",
       "reaches.a.initial={h='2*way', u=0}", "reaches.b.initial={h=1, u=0}"}));
  const Sample last = finish(simulation);
  ASSERT_EQ(simulation.events().size(), 1U);
  EXPECT_EQ(simulation.events()[0].node, "cut");
  EXPECT_NEAR(simulation.events()[0].time, 0.125, 1e-13);
  // Stoker's middle state has h = 1.453841 and u = 0.416921.
  EXPECT_NEAR(at_port(last, "crossed/h", 1, left_side), 0.375 * 1.453841 * 0.416921, 1e-3);
}

INSTANTIATE_TEST_SUITE_P(Presets, JunctionIn,
                         testing::Values("default", "fast", "high_order", "paper"), by_name);

TEST(Junction, OfALoopIsAPeriodicSeam) {
  const std::string text = R"toml(
[system]
name = "custom"
conserved = ["q"]
flux = ["q"]
[reaches.ring]
from = "seam"
to = "seam"
length = 1
cells = 40
[initial]
q = "sin(2*pi*x)"
[exact]
q = "sin(2*pi*(x - t))"
[nodes.seam]
equations = ["same(q)"]
[time]
end = 5
[scheme]
preset = "high_order"
)toml";
  const double coarse = final_errors(typed_case(text), 40).domain.at("q");
  EXPECT_GT(observed_order(coarse, final_errors(typed_case(text), 80).domain.at("q"), 2), 4);
}

TEST(Junction, PassesAUniformFlowThroughStretchedReachesOfFewCells) {
  const std::string text = R"toml(
[system]
name = "shallow_water"
gravity = 1
[domain]
faces = "(exp(s/2) - 1)/(exp(0.5) - 1)"
[initial]
h = 1
u = "0.3*way"
[laws]
junction.equations = ["sum(inward*h*u) = 0", "same(h)"]
terminal.type = "nonreflecting"
[time]
end = 3
)toml";
  for (const int cells : {1, 2, 3, 4}) {
    Simulation simulation(typed_case(text + cut_line(false, false), {cells_key(cells)}));
    finish(simulation);
    for (const State& cell : cell_fields(simulation)) {
      EXPECT_NEAR(cell[0], 1, 1e-14) << cells;
      EXPECT_NEAR(cell[1], 0.3, 1e-14) << cells;
    }
  }
}

TEST(Junction, JoinsReachesOfDifferentSystems) {
  // Water at rest behind a light membrane, with gas beyond it. Their impedances are 1 and 2.
  Simulation simulation(
      typed_case(sod_in_two + cut_line(false, false),
                 {"reaches.a.system={name='shallow_water', gravity=1}", "time.end=0.9",
                  "scheme.preset=high_order",
                  "reaches.a.initial={h='way + 1e-6*exp(-((x + 0.5)/0.1)^2)', u='h - 1'}",
                  "reaches.b.initial={rho=4, u=0, p='1/1.4'}",
                  "nodes.cut.equations=['same(u)', 'a.h^2/2 - 0.5 = b.p - 1/1.4']",
                  "nodes.cut.if_incoming=['b.rho = 4*(1.4*b.p)^(1/1.4)']",
                  "output.gauges=[{reach='b', x=0.2}]"}));
  const State beyond = finish(simulation).gauges[0].value();
  ASSERT_EQ(simulation.names().fields, (std::vector<std::string>{"h", "u", "rho", "p"}));
  EXPECT_EQ(beyond[0], absent_value);
  EXPECT_NEAR((beyond[3] - 1 / 1.4) / 1e-6, 4.0 / 3, 0.02);
}

/// Linear theory: steps of 1e-3 in the depth, where the waves' speed is 1, drive speeds of 1e-3.
TEST(Junction, ThatMixesATypedLoadStartsGentlyFromRest) {
  const std::string text = R"toml(
[system]
name = "particle_current"
[domain]
cells = 40
[initial]
h = "1 + 0.01*size*sin(pi*x/length)^2"
u = 0
phi = 1
[reaches]
a = { from = "p", to = "fork", length = 0.5, parameters.size = 0.1 }
b = { from = "fork", to = "q", length = 0.5, parameters.size = 0 }
c = { from = "r", to = "fork", length = 0.5, parameters.size = 0.2 }
[laws.junction]
equations = ["sum(inward*q) = 0", "same(load*h)"]
if_incoming = ["phi = sum(max(inward*q, 0)*phi)/sum(max(inward*q, 0))"]
[laws.terminal]
type = "wall"
[time]
end = 0.5
)toml";
  Simulation simulation(typed_case(text));
  double fastest = 0;
  for_each_step(simulation, [&](const Sample& before, const Sample&) {
    for (const double u : before.series.at("ports/u")) fastest = worst(fastest, std::abs(u));
  });
  EXPECT_GT(fastest, 5e-4);
  EXPECT_LT(fastest, 2e-3);
}

TEST(Junction, MixesTheEnthalpyOfGasesWhoseFlowReverses) {
  const std::string text = R"toml(
[system]
name = "euler"
gamma = 1.4
[domain]
cells = 30
[reaches]
a = { from = "p", to = "tee", length = 1, initial = { rho = 1, u = 0, p = 1.5 } }
b = { from = "tee", to = "q", length = 0.7, initial = { rho = 0.5, u = 0, p = 1 } }
c = { from = "r", to = "tee", length = 0.4, initial = { rho = 2, u = 0, p = 1.2 } }
[nodes.tee]
equations = ["sum(inward*rho*u) = 0", "same(p)"]
if_incoming = ["""3.5*p/rho + u^2/2 =
    sum(max(inward*rho*u, 0)*(3.5*p/rho + u^2/2))/sum(max(inward*rho*u, 0))"""]
[laws.terminal]
type = "wall"
[time]
end = 6
)toml";
  for (const char* variable : {"rho", "energy"}) {
    Simulation simulation(typed_case(text));
    EXPECT_LT(imbalance(simulation, variable), 1e-13) << variable;
  }
}

}  // namespace
}  // namespace brink
