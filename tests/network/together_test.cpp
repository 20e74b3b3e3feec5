// Short reaches that are swept together, and like nodes that are solved together, against the same
// one by one.
#include <fmt/format.h>

#include <cmath>
#include <cstdlib>
#include <random>

#include "network/graphs.hpp"
#include "solver/step_control.hpp"

namespace brink {
namespace {

/// A tree with loops, whose reaches point either way and have from 1 to 12 cells. Each has a `size`
/// near 1, and half of them a `taper`.
std::string random_graph(unsigned seed) {
  constexpr unsigned nodes = 12;
  constexpr unsigned loops = 2;
  std::mt19937 random(seed);
  const auto share = [&] { return static_cast<double>(random() % 1000) / 1000; };
  std::string text = "[reaches]\n";
  for (unsigned k = 1; k < nodes + loops; ++k) {
    std::array ends = k < nodes ? std::array{k / 2, k} : std::array{k - nodes + 2, k - nodes + 4};
    if (random() % 2 == 0) std::swap(ends[0], ends[1]);
    const auto cells = 1 + random() % 12;
    const std::array shares{share(), share(), share()};
    text += fmt::format(
        "r{} = {{from='n{}', to='n{}', cells={}, length={}, parameters={{size={}, taper={}}}}}\n",
        k, ends[0], ends[1], cells, static_cast<double>(cells) * (0.1 + 0.02 * shares[0]),
        0.9 + 0.2 * shares[1], k % 2 == 0 ? 0 : 0.1 * shares[2]);
  }
  return text;
}

/// What drives each flow starts smoothly, so that a calm one stays calm.
const std::map<std::string, std::string> flows{{"arteries", R"toml(
[parameters]
density = 1
friction = 0.05
[system]
name = "artery"
define = { a0 = "size*exp(-taper*x)", stiffness = "2/a0" }
[initial]
p = 0
q = 0
[nodes.n0]
equations = ["inward*q = -0.004*sin(t)^2"]
[laws.junction]
equations = ["sum(inward*q) = 0", "same(p + u^2/2)"]
[laws.terminal]
states = { stored = 0 }
equations = ["p = stored + size*inward*q", "0.03*dt(stored) = inward*q - stored"]
)toml"},
                                               {"tanks", R"toml(
[parameters]
c = 1
g = 1
diameter = "size + taper"
[system]
name = "water_hammer"
[initial]
head = 1
q = 0
[nodes.n0]
equations = ["head = 1 + 0.004*sin(t)^2"]
[laws.junction]
states = { level = 1 }
equations = ["0.5*dt(level) = sum(inward*q)", "head = level + inward*q*abs(q)"]
[laws.terminal]
equations = ["q = 0"]
)toml"},
                                               {"gas", R"toml(
[parameters]
c = 1
darcy = 2
[system]
name = "gas_pipe"
[domain]
area = "size*(1 + taper*x)"
faces = "s + 0.05*s*(1 - s)"
[initial]
p = 1
m = 0
[nodes.n0]
equations = ["p = 1 + 0.004*sin(t)^2"]
[laws.junction]
equations = ["sum(inward*size*(1 + taper*x)*m) = 0", "same(p)"]
[laws.terminal]
type = "wall"
)toml"},
                                               {"plain", R"toml(
[system]
name = "custom"
conserved = ["h", "q"]
flux = ["q", "q^2/h + size*h^2/2"]
source = [0, "0.002*taper*sin(t + x)*t - 0.1*q"]
[initial]
h = 1
q = 0
[nodes.n0]
equations = ["h = 1 + 0.004*sin(t)^2"]
[laws.junction]
equations = ["sum(inward*q) = 0", "same(h)"]
[laws.terminal]
type = "wall"
)toml"},
                                               {"bores", R"toml(
[system]
name = "custom"
conserved = ["h", "q"]
flux = ["q", "q^2/h + h^2/2"]
source = [0, "-0.3*q"]
dry = "h"
[initial]
h = "if(taper > 0, 2*size, 1)"
q = 0
[laws.junction]
equations = ["sum(inward*q) = 0", "same(h)"]
[laws.terminal]
type = "wall"
)toml"},
                                               {"particles", R"toml(
[system]
name = "particle_current"
[initial]
h = "1 + 0.01*(size + taper)"
u = 0
phi = 1
[laws.junction]
equations = ["sum(inward*q) = 0", "same(load*h)"]
if_incoming = ["phi = sum(max(inward*q, 0)*phi)/sum(max(inward*q, 0))"]
[laws.terminal]
type = "wall"
)toml"}};

const std::vector<Keys> schemes{{preset_key("default")},
                                {preset_key("fast")},
                                {"scheme.rk_order=3", "scheme.extrapolation=0"},
                                {"scheme.rk_order=4"}};

Case flow_on_graph(const std::string& flow, unsigned seed, const Keys& keys) {
  return typed_case(flows.at(flow) + random_graph(seed) + "[time]\nend = 3\n", keys);
}

/// While it lives, new runs step the named parts one by one.
struct OneByOne {
  explicit OneByOne(const char* parts) { setenv("BRINK_ONE_BY_ONE", parts, 1); }
  ~OneByOne() { unsetenv("BRINK_ONE_BY_ONE"); }
  OneByOne(const OneByOne&) = delete;
  OneByOne& operator=(const OneByOne&) = delete;
};

/// A whole run.
struct Outcome {
  Outcome(const Case& problem, const char* one_by_one) {
    const OneByOne setting(one_by_one);
    Network network(Communicator(), problem);
    StepControl control(problem, network);
    const Assembly& parts = network.parts();
    while (network.step().from.value < problem.time.end) {
      control.step(problem.time.end, 0);
      alone += static_cast<double>(parts.calm.alone().size());
    }
    steps = control.steps() + control.rejected_steps();
    alone /= static_cast<double>(control.steps()) * static_cast<double>(parts.nodes.size());
    unjoined = network.unjoined_reaches();
    values = network.save();
    for (const HeldReach& held : parts.reaches) {
      for (std::int64_t j = 0; j < held.reach.grid().cells(); ++j)
        std::ranges::copy(held.reach.conserved(j), std::back_inserter(values));
    }
  }

  std::vector<double> values;  ///< All that a checkpoint holds.
  std::int64_t steps;
  std::size_t unjoined;
  double alone = 0;  ///< The share of the nodes' steps that they finished by themselves.
};

/// All the flows have values of about 1.
double largest_gap(const Outcome& a, const Outcome& b) {
  double gap = 0;
  for (std::size_t k = 0; k < a.values.size(); ++k)
    gap = worst(gap, std::abs(a.values[k] - b.values.at(k)));
  return gap;
}

using JoinedReaches = ForEachName;

TEST_P(JoinedReaches, GetTheBitsOfEachByItself) {
  for (unsigned seed = 0; seed < schemes.size(); ++seed) {
    SCOPED_TRACE(schemes[seed][0]);
    Keys keys = schemes[seed];
    keys.emplace_back("time.end=1");
    const Case problem = flow_on_graph(GetParam(), seed, keys);
    const Outcome joined(problem, "nodes");
    const Outcome single(problem, "nodes,reaches");
    EXPECT_EQ(joined.unjoined, 0);
    EXPECT_EQ(single.unjoined, problem.network->reaches.size());
    EXPECT_EQ(joined.values, single.values);
  }
}

INSTANTIATE_TEST_SUITE_P(Flows, JoinedReaches,
                         testing::Values("arteries", "tanks", "gas", "bores", "particles"),
                         by_name);

TEST(JoinedReaches, SayWhichCellHasFailed) {
  const std::string source =
      "system.source=[0, 'if(size == 1.5 and abs(x - 0.45) < 0.05, sqrt(0.5 - t), 0)']";
  for (const char* preset : {"default", "fast"}) {
    const Case problem =
        flow_on_graph("gas", 1,
                      {preset_key(preset), "reaches.r7.cells=9", "reaches.r7.length=0.9",
                       "reaches.r7.parameters.size=1.5", source});
    const auto message = [&](const char* one_by_one) {
      const OneByOne setting(one_by_one);
      Simulation simulation(problem);
      return failure(simulation);
    };
    const std::string joined = message("nodes");
    EXPECT_EQ(joined, message("nodes,reaches"));
    EXPECT_NE(joined.find("in the reach 'r7'"), std::string::npos) << joined;
  }
}

using CalmNodes = ForEachName;

TEST_P(CalmNodes, GetWhatEachWouldByItselfToRoundOff) {
  for (unsigned seed = 0; seed < schemes.size(); ++seed) {
    SCOPED_TRACE(schemes[seed][0]);
    const Case problem = flow_on_graph(GetParam(), seed + 10, schemes[seed]);
    const Outcome together(problem, "");
    const Outcome single(problem, "nodes");
    EXPECT_LT(together.alone, 0.1);
    EXPECT_EQ(single.alone, 1);
    EXPECT_EQ(together.steps, single.steps);
    EXPECT_LT(largest_gap(together, single), 1e-13);
  }
}

INSTANTIATE_TEST_SUITE_P(Flows, CalmNodes, testing::Values("arteries", "tanks", "gas", "plain"),
                         by_name);

TEST(CalmNodes, TakeOverWhileABorePassesAndThenRejoin) {
  for (unsigned seed = 0; seed < schemes.size(); ++seed) {
    SCOPED_TRACE(schemes[seed][0]);
    const Case problem = flow_on_graph("bores", seed + 20, schemes[seed]);
    const Outcome together(problem, "");
    EXPECT_GT(together.alone, 0.02);
    EXPECT_LT(together.alone, 0.8);
    // Traced waves are found only to about this.
    EXPECT_LT(largest_gap(together, Outcome(problem, "nodes")), 1e-9);
    Simulation simulation(problem);
    EXPECT_LT(imbalance(simulation, "h"), 1e-13);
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
  for (const Keys& scheme : schemes) {
    Keys keys = scheme;
    keys.insert(keys.end(), {"nodes.n0.equations=['q = 0']", "time.end=20"});
    Simulation simulation(flow_on_graph("arteries", 5, keys));
    finish(simulation);
    double flow = 0;
    for (const State& cell : cell_fields(simulation)) flow = worst(flow, std::abs(cell[1]));
    EXPECT_LT(flow, 1e-14) << scheme[0];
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
