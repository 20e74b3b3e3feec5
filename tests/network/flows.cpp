#include "network/flows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <random>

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
                                               {"channels", R"toml(
[system]
name = "shallow_water"
gravity = "size + taper"
[initial]
h = 1
u = 0
[nodes.n0]
equations = ["h = 1 + 0.004*sin(t)^2"]
[laws.junction]
equations = ["sum(inward*h*u) = 0", "same(h + u^2/2)"]
[laws.terminal]
type = "wall"
)toml"},
                                               {"rivers", R"toml(
[system]
name = "shallow_water"
gravity = 1
bed = "0.1*size + taper*sin(2*x)"
manning = "0.5 + taper*x"
[initial]
h = "1 - bed"
u = 0
[nodes.n0]
type = "depth"
value = "1 - bed(x) + 0.004*sin(t)^2"
[laws.junction]
equations = ["sum(inward*h*u) = 0", "same(h + bed + u^2/2)"]
[laws.terminal]
type = "discharge"
value = "0.002*sin(t)^2"
)toml"},
                                               {"valleys", R"toml(
[system]
name = "shallow_water"
gravity = 1
bed = "taper*x"
source = ["0.001*sin(t)^2", 0]
stiff = [0, "-0.2*hu"]
[domain]
area = "size*(1 + taper*x)"
faces = "s + 0.05*s*(1 - s)"
[initial]
h = "1 - bed"
u = 0
[laws.junction]
equations = ["sum(inward*size*(1 + taper*x)*h*u) = 0", "same(h + bed)"]
[laws.terminal]
states = { pond = 1 }
equations = ["h + bed = pond", "dt(pond) = inward*h*u"]
)toml"},
                                               {"floods", R"toml(
[system]
name = "shallow_water"
gravity = 1
bed = "3*taper*x"
manning = 0.1
[initial]
h = "if(taper > 0.06, 1.6*size, 1) - bed"
u = 0
[laws.junction]
equations = ["sum(inward*h*u) = 0", "same(h + bed)"]
[laws.terminal]
type = "depth"
value = "if(taper > 0, 1 - 0.8*sin(size^8*t)^2, 1)"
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

}  // namespace

Case flow_on_graph(const std::string& flow, unsigned seed, const Keys& keys) {
  return typed_case(flows.at(flow) + random_graph(seed) + "[time]\nend = 3\n", keys);
}

WholeRun::WholeRun(const Case& problem, const char* one_by_one) {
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
  for (const Event& event : control.events) events.push_back(event.place() + " to " + event.to);
  unjoined = network.unjoined_reaches();
  values = network.save();
  for (const HeldReach& held : parts.reaches) {
    for (std::int64_t j = 0; j < held.reach.grid().cells(); ++j)
      std::ranges::copy(held.reach.conserved(j), std::back_inserter(values));
  }
}

}  // namespace brink
