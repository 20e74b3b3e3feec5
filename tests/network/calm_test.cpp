// Like nodes that are solved together, against the same one by one and against theory.
#include <algorithm>
#include <cmath>

#include "network/flows.hpp"

namespace brink {
namespace {

/// All the flows have values of about 1.
double largest_gap(const WholeRun& a, const WholeRun& b) {
  double gap = 0;
  for (std::size_t k = 0; k < a.values.size(); ++k)
    gap = worst(gap, std::abs(a.values[k] - b.values.at(k)));
  return gap;
}

using CalmNodes = ForEachName;

TEST_P(CalmNodes, GetWhatEachWouldByItselfToRoundOff) {
  for (unsigned seed = 0; seed < joint_schemes.size(); ++seed) {
    SCOPED_TRACE(joint_schemes[seed][0]);
    Keys keys = joint_schemes[seed];
    // Over its wavy bed, the limiter would go on to amplify a rounding a thousandfold.
    if (GetParam() == "rivers") keys.emplace_back("time.end=1.5");
    const Case problem = flow_on_graph(GetParam(), seed + 10, keys);
    const WholeRun together(problem, "");
    const WholeRun single(problem, "nodes");
    EXPECT_LT(together.alone, 0.1);
    EXPECT_EQ(single.alone, 1);
    EXPECT_EQ(together.steps, single.steps);
    EXPECT_LT(largest_gap(together, single), 1e-13);
  }
}

INSTANTIATE_TEST_SUITE_P(Flows, CalmNodes,
                         testing::Values("arteries", "tanks", "gas", "plain", "channels", "rivers",
                                         "valleys"),
                         by_name);

TEST(CalmNodes, TakeOverWhileABorePassesAndThenRejoin) {
  for (unsigned seed = 0; seed < joint_schemes.size(); ++seed) {
    SCOPED_TRACE(joint_schemes[seed][0]);
    const Case problem = flow_on_graph("bores", seed + 20, joint_schemes[seed]);
    const WholeRun together(problem, "");
    EXPECT_GT(together.alone, 0.02);
    EXPECT_LT(together.alone, 0.8);
    // Traced waves are found only to about this.
    EXPECT_LT(largest_gap(together, WholeRun(problem, "nodes")), 1e-9);
    Simulation simulation(problem);
    EXPECT_LT(imbalance(simulation, "h"), 1e-13);
  }
}

TEST(CalmNodes, LeaveAndRejoinAsTheirTypesChangeMode) {
  for (unsigned seed = 0; seed < joint_schemes.size(); ++seed) {
    SCOPED_TRACE(joint_schemes[seed][0]);
    const Case problem = flow_on_graph("floods", seed + 30, joint_schemes[seed]);
    const WholeRun together(problem, "");
    const WholeRun single(problem, "nodes");
    EXPECT_GT(together.alone, 0.02);
    EXPECT_LT(together.alone, 0.8);
    EXPECT_GT(single.events.size(), 4);
    EXPECT_EQ(together.events, single.events);
    EXPECT_LT(largest_gap(together, single), 1e-11);
  }
}

/// The last value of the state w of the junction n1, which leaks by it.
double last_state(double first, const std::string& law, const std::string& scheme) {
  const Case problem =
      flow_on_graph("plain", 0,
                    {scheme, "time.end=0.5", "nodes.n1.states.w=" + digits(first),
                     "nodes.n1.equations=['sum(inward*q) = 0.001*w', 'same(h)', '" + law + "']"});
  Simulation simulation(problem);
  const auto& nodes = problem.network->nodes;
  const auto is_leaky = [](const NodeSpec& node) { return node.name.text == "n1"; };
  return finish(simulation)
      .series.at("nodes/w")
      .at(std::ranges::find_if(nodes, is_leaky) - nodes.begin());
}

TEST(CalmNodes, LeaveAStepThatNeedsDampingToTheNodeItself) {
  for (const char* scheme : {"scheme.rk_order=1", "scheme.preset=fast"}) {
    // Newton's first step lands on w = 0, where the slope is infinite.
    EXPECT_NEAR(last_state(4, "sqrt(w) = if(t < 0.2, 2, 1)", scheme), 1, 1e-14);
    // From next to the fold, it leaps past the nearest root.
    EXPECT_NEAR(last_state(1.5, "sin(w) = if(t < 0.2, 0.999, 0.8)", scheme), std::asin(0.8), 1e-14);
  }
}

TEST(CalmNodes, KeepTaperedArteriesAtRest) {
  for (const Keys& scheme : joint_schemes) {
    Keys keys = scheme;
    keys.insert(keys.end(), {"nodes.n0.equations=['q = 0']", "time.end=20"});
    Simulation simulation(flow_on_graph("arteries", 5, keys));
    finish(simulation);
    double flow = 0;
    for (const State& cell : cell_fields(simulation)) flow = worst(flow, std::abs(cell[1]));
    EXPECT_LT(flow, 1e-14) << scheme[0];
  }
}

TEST(CalmNodes, KeepRiversAtRestOverTheirBeds) {
  for (Keys keys : joint_schemes) {
    keys.insert(keys.end(),
                {"nodes.n0.value='1 - bed(x)'", "laws.terminal.value=0", "time.end=20"});
    const Case problem = flow_on_graph("rivers", 6, keys);
    EXPECT_LT(WholeRun(problem, "").alone, 0.1);
    Simulation simulation(problem);
    finish(simulation);
    double speed = 0;
    for (const State& cell : cell_fields(simulation)) speed = worst(speed, std::abs(cell[1]));
    EXPECT_LT(speed, 1e-14) << keys[0];
  }
}

/// Linear theory: a junction passes on 2 Y_in / sum(Y) of a pulse's pressure, with Y = a/(density
/// c), and reflects that less 1.
TEST(CalmNodes, ReflectAndTransmitAPulseAsLinearTheorySays) {
  const std::string text = R"toml(
[parameters]
density = 1
friction = 0
stiffness = "2*speed^2/sqrt(a0)"
[system]
name = "artery"
[domain]
cells = 250
[initial]
p = "rise*exp(-((x - 0.5)/0.15)^2)"
q = "a0*p/speed"
[reaches]
a = { from = "p", to = "fork", length = 1, parameters = { speed = 1, rise = 1e-6, a0 = 2 } }
b = { from = "fork", to = "q", length = 1, parameters = { speed = 0.8, rise = 0, a0 = 1 } }
c = { from = "r", to = "fork", length = 1, parameters = { speed = 0.9, rise = 0, a0 = 3 } }
[laws]
junction.equations = ["sum(inward*q) = 0", "same(p + u^2/2)"]
terminal.equations = ["q = 0"]
[time]
end = 1
[output]
gauges = [{ reach = "a", x = 0.5 }, { reach = "b", x = 0.4 }, { reach = "c", x = 0.55 }]
)toml";
  for (const char* preset : {"default", "fast"}) {
    Simulation simulation(typed_case(text, {preset_key(preset)}));
    const Sample last = finish(simulation);
    const double passed = 2 * 2 / (2 + 1 / 0.8 + 3 / 0.9);
    const std::array heights{passed - 1, passed, passed};
    for (std::size_t k = 0; k < heights.size(); ++k)
      EXPECT_NEAR(last.gauges[k].value()[0] / 1e-6, heights[k], 0.01) << preset << k;
  }
}

}  // namespace
}  // namespace brink
