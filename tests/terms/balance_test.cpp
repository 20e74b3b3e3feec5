// Steady states, and flow through a jump in a coefficient.

#include <cmath>

#include "terms/examples.hpp"

namespace brink {
namespace {

using Balances = EachPreset;

const Keys typed_over_bed{"exact={}", "system.source=[0, '-g*h*dx(h + b)']",
                          "system.balance=['q', 'u^2/2 + g*(h + b)']"};

Keys with(Keys keys, const Keys& more) {
  keys.insert(keys.end(), more.begin(), more.end());
  return keys;
}

TEST_P(Balances, AnArteryWithAStentStaysAtRest) {
  for (const char* name : {"stent_at_rest", "tapered_artery"}) {
    // The jumps lie on faces, and then within cells.
    for (const int cells : {60, 41}) {
      const std::vector<State> last = final_fields(example(name, {cells_key(cells)}));
      EXPECT_LT(farthest(last, 0, 1e4), 1e-8) << name << cells;
      EXPECT_LT(farthest(last, 1), 1e-12) << name << cells;
    }
  }
}

TEST_P(Balances, FlowThroughAStentKeepsItsDischargeAndHead) {
  Simulation artery(
      example("stent_at_rest", {cells_key(30), "time.end=1.5", "left={equations=['A*u = 2e-5']}",
                                "right={equations=['p = 1e4 + 1060*6*(u - 0.2)']}"}));
  finish(artery);
  const auto head = [&](int j) {
    return artery.fields(j)[0] + 530 * std::pow(artery.fields(j)[1], 2);
  };
  for (int j = 0; j < 30; ++j) {
    EXPECT_NEAR(artery.conserved(j)[0] * artery.conserved(j)[1] / 2e-5, 1, 1e-3);
    EXPECT_NEAR(head(j) / head(0), 1, 1e-4);
  }
}

TEST_P(Balances, AnAtmosphereWithAWindKeepsBoth) {
  // The wind u = 0.1 exp(x) and the density exp(-x) are steady in the potential `height`.
  const Case problem = typed(R"(
      domain = { cells = 30, faces = 's*(2 + s)/3' }
      initial = { rho = 'exp(-x)', u = '0.1*exp(x)' }
      left.equations = ['m = 0.1']
      right.type = 'nonreflecting'
      time.end = 3
      [system]
      name = 'custom'
      conserved = ['rho', 'm']
      define = { u = 'm/rho', height = 'x - 0.005*exp(2*x)' }
      flux = ['m', 'm*u + rho']
      source = [0, '-rho*(1 - 0.01*exp(2*x))']
      balance = ['m', 'u^2/2 + log(rho) + height']
      fields = ['rho', 'u'])");
  const std::vector<State> first = cell_fields(Simulation(problem));
  const std::vector<State> last = final_fields(problem);
  for (std::size_t j = 0; j < first.size(); ++j) EXPECT_NEAR(last[j][1], first[j][1], 1e-13);
}

TEST_P(Balances, AStarStaysAtRestDownToItsCentre) {
  for (const char* area : {"x^2", "if(x < 1e4, 1, 3)"}) {
    const Case star = example(
        "typed_gas", {"system.source=[0, '-dx(p) - 9.81*rho', '-9.81*m']",
                      "system.balance=['area*m', 'u^2/2 + 3.5*p/rho + 9.81*x', 'p/rho^1.4']",
                      "domain={right=2e4, cells=20, area='" + std::string(area) + "'}",
                      "initial={rho='1.2*(1 - 9.81*x*1.2/3.5e5)^2.5', u=0, p='1e5*(rho/1.2)^1.4'}",
                      "left.type=wall", "right.type=wall", "time.end=300"});
    EXPECT_LT(farthest(final_fields(star), 1), 1e-9) << area;
  }
}

TEST_P(Balances, ATypedLakeStaysAtRestUpToItsShores) {
  const Keys lake =
      with(typed_over_bed, {"system.define.b=0.4*exp(-(x - 5)^2) + x/20",
                            "initial.h=max(0, 0.45 - b)", cells_key(100), "time.end=3"});
  EXPECT_LT(farthest(final_fields(example("typed_water", lake)), 1), 1e-12);
}

TEST_P(Balances, WaterClimbsAStepWithoutLoss) {
  const Keys weir =
      with(typed_over_bed, {"system.define.b=if(x > 40, 1, 0)", "domain={right=100, cells=40}",
                            "initial.h=max(0, 0.5 - b)", "left={if_incoming=['q = 1']}",
                            "right={if_incoming=['h = 0']}", "time.end=900"});
  // The head of critical flow on the crest is 1 + 1.5/9.81^(1/3).
  for (const Case& problem : {example("bed_step_weir"), example("bed_step_weir", {cells_key(43)}),
                              example("typed_water", weir)})
    EXPECT_NEAR(noted(std::to_string(problem.domain.cells), final_fields(problem)[5][0]), 1.68270,
                1e-4);
}

TEST_P(Balances, SoundMeetsWaterAsIfItWereAWall) {
  const std::vector<State> last = final_fields(typed(R"(
      domain.cells = 200
      initial = { p = 'exp(-((x - 0.25)/0.06)^2)', u = 'p' }
      left.type = 'wall'
      right.type = 'nonreflecting'
      time.end = 0.5
      [system]
      name = 'custom'
      conserved = ['p', 'u']
      flux = [0, 0]
      source = ['-if(x < 0.5, 1, 14400)*dx(u)', '-dx(p)/if(x < 0.5, 1, 900)']
      balance = ['u', 'p'])"));
  EXPECT_NEAR(farthest(last, 0), 3599.0 / 3601, high() ? 0.01 : 0.06);
}

TEST_P(Balances, ANarrowingRoadPassesItsCapacity) {
  const std::vector<State> last = final_fields(typed(R"x(
      system = { name = 'custom', conserved = ['n'], flux = ['<F>'], balance = ['<F>'] }
      domain.cells = 100
      initial.n = 'if(x < 0.5, 0.6, 0.1)'
      left.type = 'nonreflecting'
      right.type = 'nonreflecting'
      time.end = 1)x",
                                                     {}, {{"F", "n*(1 - n/if(x < 0.5, 2, 1))"}}));
  EXPECT_NEAR(last[45][0], 1 + std::sqrt(0.5), 1e-3);
}

INSTANTIATE_TEST_SUITE_P(, Balances, each_preset, by_name);

}  // namespace
}  // namespace brink
