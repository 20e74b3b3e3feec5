// What must not depend on the direction of x, on the grid, or on where a periodic domain is cut.

#include <cmath>

#include "support/runs.hpp"

namespace brink {
namespace {

/// A case on [-1, 1] whose formulas point along m x. It is its own mirror image for m = -1.
struct Directed {
  std::string common;
  std::string back;
  std::string front;
};

void expect_mirrored(const Directed& flow, const std::string& preset) {
  const auto facing = [&](bool right) {
    return typed_case(flow.common + "\n[left]\n" + (right ? flow.back : flow.front) +
                          "\n[right]\n" + (right ? flow.front : flow.back),
                      {right ? "parameters.m=1" : "parameters.m=-1", "domain.left=-1",
                       cells_key(61), "time.end=1.5", preset_key(preset)});
  };
  Simulation rightward(facing(true));
  Simulation leftward(facing(false));
  const Sample one = finish(rightward);
  const Sample other = finish(leftward);
  double difference = mirror_difference(rightward, leftward);
  for (const int side : {0, 1}) {
    const EndSample& end = one.ends[side];
    const EndSample& image = other.ends[1 - side];
    difference = worst(difference, std::abs(end.fields[0] - image.fields[0]));
    difference = worst(difference, std::abs(end.xdot + image.xdot));
    EXPECT_EQ(end.mode, image.mode);
  }
  EXPECT_LT(noted("difference", difference), 1e-11);
  EXPECT_EQ(rightward.events().size(), leftward.events().size());
}

using Mirror = ForEachName;

TEST_P(Mirror, LockRelease) {
  expect_mirrored({R"(system = { name = 'shallow_water', gravity = 1, tracer = true }
                      initial = { h = 1, u = 0, phi = '2 + m*x' })",
                   "type = 'wall'", "equations = ['u = xdot', 'm*xdot = 1.2*sqrt(h)']"},
                  GetParam());
}

TEST_P(Mirror, Barrier) {
  expect_mirrored({R"(system = { name = 'shallow_water', gravity = 1 }
                      initial = { h = 'if(m*x < 0.4, 1, 0)', u = 0 })",
                   "type = 'nonreflecting'", "type = 'barrier'\nheight = 0.5"},
                  GetParam());
}

TEST_P(Mirror, RoughChannelOnAStretchedGrid) {
  expect_mirrored({R"(domain.faces = 's + m*s*(s - 1)/3'
                      initial = { h = '1 - bed', u = 0 }
                      [system]
                      name = 'shallow_water'
                      gravity = 1
                      bed = 'sin(2*m*x)/5'
                      manning = 0.1)",
                   "type = 'discharge'\nvalue = 'm*t/3'", "type = 'depth'\nvalue = 0.7"},
                  GetParam());
}

TEST_P(Mirror, GasBetweenPistons) {
  expect_mirrored({R"(system.name = 'euler'
                      initial = { rho = 'if(m*x < 0.2, 1, 0.2)', u = 0, p = '1 - m*x/2' })",
                   "type = 'wall'\nequations = ['xdot = m*sin(3*t)/3']",
                   "equations = ['u = xdot', 'm*dt(xdot) = p - 0.3']"},
                  GetParam());
}

TEST_P(Mirror, CustomSystemWithAState) {
  expect_mirrored({R"(initial = { a = '1 + m*x/5', q = 0 }
                      [system]
                      name = 'custom'
                      conserved = ['a', 'q']
                      flux = ['q', 'q^2/a + a^1.5']
                      source = [0, '-q/a'])",
                   "equations = ['m*q = sin(2*t)/5']",
                   "states.level = 1.2\nequations = ['a = level', 'dt(level) = m*q']"},
                  GetParam());
}

INSTANTIATE_TEST_SUITE_P(, Mirror, testing::Values("default", "paper", "fast", "high_order"),
                         by_name);

/// Runs a uniform state between open ends: at rest, and moving, on even and on stretched cells.
void expect_uniform(const std::string& flow, const std::string& preset) {
  const Keys moving{"left.equations=['xdot = -sin(3*t)/4']",
                    "right.equations=['xdot = t/3 - 0.1']"};
  for (Keys keys : {Keys{}, moving}) {
    keys.insert(keys.end(), {"left.type=nonreflecting", "right.type=nonreflecting", cells_key(23),
                             "time.end=1.5", preset_key(preset)});
    for (const bool stretched : {false, true}) {
      if (stretched) keys.emplace_back("domain.faces=s*(1 + s)/2");
      Simulation simulation(typed_case(flow, keys));
      const State first = cell_fields(simulation).front();
      const Sample last = finish(simulation);
      std::vector<State> values = cell_fields(simulation);
      for (const EndSample& end : last.ends) values.push_back(end.fields);
      double change = 0;
      for (const State& value : values) {
        for (std::size_t m = 0; m < simulation.names().fields.size(); ++m) {
          change = worst(change, std::abs(value[m] - first[m]));
        }
      }
      const std::string grid =
          std::string(last.ends[0].x == 0 ? "fixed" : "moving") + (stretched ? "_stretched" : "");
      EXPECT_LT(noted(grid, change), 1e-12) << grid;
    }
  }
}

using Uniform = ForEachName;

TEST_P(Uniform, SubcriticalWater) {
  expect_uniform(R"(system = { name = 'shallow_water', gravity = 1, tracer = true }
                    initial = { h = 1.3, u = 0.2, phi = 0.7 })",
                 GetParam());
}

TEST_P(Uniform, SupercriticalWaterOnALevelBed) {
  expect_uniform(R"(system = { name = 'shallow_water', gravity = 1, bed = 3 }
                    initial = { h = 0.3, u = -1.7 })",
                 GetParam());
}

TEST_P(Uniform, Gas) {
  expect_uniform("system.name = 'euler'\ninitial = { rho = 1.1, u = -0.2, p = 0.9 }", GetParam());
}

TEST_P(Uniform, CustomSystem) {
  expect_uniform(R"(system = { name = 'custom', conserved = ['a', 'q'], flux = ['q', 'q^2/a + a'] }
                    initial = { a = 1.3, q = 0.4 })",
                 GetParam());
}

INSTANTIATE_TEST_SUITE_P(, Uniform, testing::Values("default", "fast", "high_order"), by_name);

const char* const ring = R"(
    domain.cells = 64
    left.type = 'periodic'
    right.type = 'periodic'
    time.end = 1
)";

using Periodic = ForEachName;

TEST_P(Periodic, CarriesADensityWaveRoundAtFullOrder) {
  const Case problem = typed_case(
      ring, {"system.name=euler", "initial={rho = '1 + sin(2*pi*x)/5', u = 1, p = 1}",
             "exact={rho = '1 + sin(2*pi*(x - t))/5', u = 1, p = 1}", preset_key(GetParam())});
  const Errors coarse = final_errors(problem, 40);
  const Errors fine = final_errors(problem, 160);
  EXPECT_GT(noted("order", observed_order(coarse.domain.at("rho"), fine.domain.at("rho"), 4)),
            GetParam() == "high_order" ? 3.8 : 1.8);
}

TEST_P(Periodic, ConservesAndDoesNotShowWhereTheDomainIsCut) {
  const auto cut_at = [&](double left) {
    return typed_case(
        ring, {"system={name = 'shallow_water', gravity = 1, tracer = true}",
               "initial={h = '1 + sin(2*pi*x)/2', u = '0.5 + cos(2*pi*x)', phi = 'sin(4*pi*x)'}",
               "domain.left=" + digits(left), "domain.right=" + digits(left + 1),
               preset_key(GetParam())});
  };
  Simulation one(cut_at(0));
  Simulation other(cut_at(0.25));
  const State before = one.sample().totals;
  const State after = finish(one).totals;
  finish(other);
  for (int m = 0; m < 3; ++m) {
    EXPECT_NEAR(after[m], before[m], 1e-13);
    double difference = 0;
    for (int j = 0; j < 64; ++j) {
      difference =
          worst(difference, std::abs(other.conserved(j)[m] - one.conserved((j + 16) % 64)[m]));
    }
    EXPECT_LT(difference, 1e-11) << m;
  }
}

INSTANTIATE_TEST_SUITE_P(, Periodic, testing::Values("default", "paper", "fast", "high_order"),
                         by_name);

}  // namespace
}  // namespace brink
