// What an adaptive grid keeps exactly, on seeded random flows.

#include <algorithm>
#include <cmath>
#include <memory>
#include <random>

#include "brink/case/case_file.hpp"
#include "brink/systems/system.hpp"
#include "support/runs.hpp"

namespace brink {
namespace {

class AdaptiveProperty : public ForEachName {
 protected:
  static Case basin(Keys keys) {
    keys.push_back(preset_key(GetParam()));
    return typed_case(R"(
        system = { name = 'shallow_water', gravity = 1 }
        domain = { left = -1, right = 1, cells = 48 }
        adapt.levels = 3
        initial = { h = 'if(x < -0.3, 1, 0.2)', u = 0 }
        left.type = 'wall'
        right.type = 'wall'
        time.end = 3)",
                      keys);
  }

  /// Three uniform pieces, with values from `least` to `most`.
  std::string pieces(double least, double most) {
    const auto between = [&](double a, double b) {
      return digits(a + (b - a) * std::ldexp(static_cast<double>(dice_()), -32));
    };
    std::string text = "'if(x < " + between(-0.8, -0.1);
    text += ", " + between(least, most);
    text += ", if(x < " + between(0.1, 0.8);
    text += ", " + between(least, most);
    return text + ", " + between(least, most) + "))'";
  }

  /// The largest change of a total beyond what has crossed the ends, as a share of the first.
  static double drift(const Case& problem, int variable) {
    Simulation simulation(problem);
    const double first = simulation.sample().totals[variable];
    double most = 0;
    int finest = 0;
    for_each_step(simulation, [&](const Sample&, const Sample& now) {
      const double entered = now.ends[0].crossed[variable] - now.ends[1].crossed[variable];
      most = worst(most, std::abs((now.totals[variable] - entered) / first - 1));
      for (std::int64_t j = 0; j < simulation.cells(); ++j)
        finest = std::max(finest, simulation.level(j));
    });
    EXPECT_EQ(finest, problem.adapt.levels);
    return most;
  }

 private:
  std::mt19937 dice_{2026};  // NOLINT(cert-msc32-c, cert-msc51-cpp): a seeded test.
};

TEST_P(AdaptiveProperty, WaterAndItsTracerAreConserved) {
  const std::vector<Keys> settings{
      {},
      {"left.type=periodic", "right.type=periodic"},
      {"left.type=nonreflecting", "right={equations = ['h = 0.8'], if_incoming = ['phi = 1']}"},
      {"right={equations = ['u = xdot', 'xdot = 0.3*sin(2*t)']}"},
      {"system.bed=0.3*sin(5*x)", "system.manning=0.05"},
      {"domain.area=2 + x"},
      {"domain.area=2 + x", "left={equations = ['u = xdot', 'xdot = 0.2*sin(2*t)']}"}};
  for (Keys keys : settings) {
    keys.insert(keys.end(), {"system.tracer=true", "initial.h=" + pieces(0.5, 1.5),
                             "initial.u=" + pieces(-0.3, 0.3), "initial.phi=" + pieces(0.5, 2)});
    SCOPED_TRACE(testing::PrintToString(keys));
    for (const int variable : {0, 2}) EXPECT_LT(drift(basin(keys), variable), 1e-13);
  }
}

TEST_P(AdaptiveProperty, GasAndTypedSystemsAreConserved) {
  for (int trial = 0; trial < 3; ++trial) {
    const Case gas = basin({"system={name = 'euler'}", "time.end=1", "initial={u = 0}",
                            "initial.rho=" + pieces(0.1, 3), "initial.p=" + pieces(0.01, 10)});
    for (const int variable : {0, 2}) EXPECT_LT(drift(gas, variable), 1e-13);
    const Case typed = basin({"system={name = 'custom', conserved = ['q'], flux = ['q^2/2']}",
                              "initial={q = " + pieces(0.2, 2) + "}", "left.type=periodic",
                              "right.type=periodic"});
    EXPECT_LT(drift(typed, 0), 1e-13);
  }
}

TEST_P(AdaptiveProperty, DepthStaysPositiveAndTheTracerBoundedOverDryGround) {
  for (const std::string bed : {"0", "0.4*x^2 + 0.05*sin(9*x)"}) {
    const Case problem = basin({"system.tracer=true", "system.bed=" + bed,
                                "initial.h=if(x < -0.5, 1, 0)", "initial.phi=if(x < -0.7, 1, 2)"});
    EXPECT_LT(drift(problem, 0), 1e-13);
    Simulation flood(problem);
    for_each_step(flood, [&](const Sample&, const Sample&) {
      for (const State& cell : cell_fields(flood)) {
        ASSERT_GE(cell[0], 0);
        if (cell[0] > 1e-6) {
          ASSERT_NEAR(cell[2], 1.5, 0.5 + 1e-9);
        }
      }
    });
  }
}

TEST_P(AdaptiveProperty, LakeWithIslandsStaysAtRest) {
  Simulation lake(basin({"system.bed=0.6*sin(7*x) + if(x > 0.31, 0.2, 0)",
                         "initial.h=max(0, 0.4 - bed)", "time.end=10"}));
  finish(lake);
  EXPECT_GT(lake.cells(), 48);
  for (std::int64_t j = 0; j < lake.cells(); ++j) EXPECT_NEAR(lake.conserved(j)[1], 0, 1e-13);
}

/// Halves of the case's own cells would not be at rest: the fine ones must come from the formulas.
TEST_P(AdaptiveProperty, BloodStaysAtRestInATaperedArteryWithAStent) {
  for (const std::string levels : {"1", "2", "3"}) {
    Simulation artery(read_case(
        std::filesystem::path(BRINK_SOURCE_DIR) / "tests/data/systems/tapered_artery.toml",
        {preset_key(GetParam()), cells_key(25), "time.end=0.01", "adapt.levels=" + levels}));
    EXPECT_GT(artery.cells(), 25);
    finish(artery);
    EXPECT_LT(exact_errors(artery).domain.at("u"), 1e-13) << levels;
  }
}

/// The wave has the grid change all about it, and must leave the water beyond it as it was.
TEST_P(AdaptiveProperty, RegriddingDoesNotStirALake) {
  Simulation lake(basin(
      {"system.bed=0.3*sin(7*x)", "initial.h=1 - bed + if(x < -0.8, 0.1, 0)", "time.end=0.5"}));
  finish(lake);
  for (std::int64_t j = 0; j < lake.cells(); ++j) {
    if (lake.faces(j)[0] < 0.5) continue;
    EXPECT_NEAR(lake.conserved(j)[1], 0, 1e-13);
  }
}

TEST_P(AdaptiveProperty, MirrorImageHasTheMirrorImageOfTheGrid) {
  Simulation one(basin({}));
  Simulation other(basin({"initial.h=if(x > 0.3, 1, 0.2)"}));
  finish(one);
  finish(other);
  ASSERT_EQ(one.cells(), other.cells());
  EXPECT_LT(mirror_difference(one, other), 1e-10);
}

TEST_P(AdaptiveProperty, RestartBeforeEveryStepChangesNoBit) {
  for (const Keys& keys : {Keys{}, Keys{"right.type=nonreflecting", "system.bed=0.1*x"},
                           Keys{"right={equations = ['u = xdot', 'xdot = sqrt(h)']}"},
                           Keys{"left.type=periodic", "right.type=periodic"}}) {
    Simulation whole(basin(keys));
    finish(whole);
    auto broken = std::make_unique<Simulation>(whole.problem());
    while (broken->time() < whole.time()) {
      auto resumed = std::make_unique<Simulation>(whole.problem());
      const std::vector<double> state = broken->saved_state();
      resumed->restore_grid(state);
      for (int m = 0; m < broken->system().rows(); ++m)
        std::ranges::copy(broken->raw_cells(m), resumed->raw_cells(m).begin());
      resumed->restore(state, broken->events());
      broken = std::move(resumed);
      broken->step(whole.time());
    }
    EXPECT_EQ(broken->steps(), whole.steps());
    EXPECT_TRUE(cell_fields(*broken) == cell_fields(whole)) << testing::PrintToString(keys);
  }
}

INSTANTIATE_TEST_SUITE_P(, AdaptiveProperty, testing::Values("default", "fast"), by_name);

}  // namespace
}  // namespace brink
