// The systems of jobs/systems, each against a known answer.

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "support/runs.hpp"

namespace brink {
namespace {

class Library : public ForEachName {
 protected:
  static Case example(const std::string& name, Keys keys = {}) {
    keys.push_back(preset_key(GetParam()));
    return bundled_case(name, keys);
  }

  /// A second-order scheme that clips extrema, and a fourth-order one, short of their limits.
  static double smooth_order() { return GetParam() == "high_order" ? 3.5 : 1.7; }
  static constexpr double shock_order = 0.75;

  /// Each field of [exact] converges at `order` from `cells` to `refinement` times as many. Its
  /// error there is below `bound`.
  static void expect_convergence(const Case& problem, int cells, int refinement, double order,
                                 const FieldErrors& bounds) {
    const FieldErrors coarse = final_errors(problem, cells).domain;
    const FieldErrors fine = final_errors(problem, refinement * cells).domain;
    for (const auto& [field, bound] : bounds) {
      const double observed = observed_order(coarse.at(field), fine.at(field), refinement);
      EXPECT_GT(noted(field + "_order", observed), order) << field;
      EXPECT_LT(noted(field, fine.at(field)), bound) << field;
    }
  }
};

TEST_P(Library, AQueueLeavesInAFanAndGrowsInAShock) {
  expect_convergence(example("green_light"), 80, 4, shock_order, {{"n", 2e-3}});
}

TEST_P(Library, BurgersPulseBecomesATriangle) {
  expect_convergence(example("triangle_wave"), 50, 8, shock_order, {{"u", 2e-3}});
}

TEST_P(Library, AWaterfloodIsAShockJoinedToAFan) {
  expect_convergence(example("waterflood"), 50, 8, shock_order, {{"s", 2e-3}});
}

TEST_P(Library, AWaterfloodsFrontMovesAtWelgesSpeed) {
  // The chord from s = 0 touches f at s = sqrt(r/(1 + r)) = 1/3, where its slope is 2.
  Simulation simulation(
      example("waterflood", {"parameters.viscosity_ratio=1/8", "exact={}", "time.end=0.4"}));
  finish(simulation);
  const std::vector<State> cells = cell_fields(simulation);
  const auto wet = std::ranges::count_if(cells, [](const State& s) { return s[0] > 1.0 / 6; });
  EXPECT_NEAR(simulation.face(wet), 0.8, 2 * simulation.face(1));
}

TEST_P(Library, AStentReflectsAPulseByItsAdmittance) {
  expect_convergence(example("stent"), 100, 2, 1.5, {{"p", 1e-2}});
}

TEST_P(Library, ATaperedArteryWithAStentStaysAtRest) {
  const Case problem =
      example("stent", {"parameters={}", "initial={p=1e4, q=0}", "exact={p=1e4, q=0}",
                        "time.end=0.05", "system.define.a0=3e-4*(1 - x)",
                        "system.define.stiffness=if(0 < x < 0.1, 3e7, 3e6)"});
  const FieldErrors errors = final_errors(problem, 50).domain;
  // Round-off, since p = 1e4 and a c = 2e-3.
  EXPECT_LT(noted("p", errors.at("p")), 1e-8);
  EXPECT_LT(noted("q", errors.at("q")), 1e-15);
}

TEST_P(Library, AValveRaisesTheHeadByJoukowskysRule) {
  // The head's curvature jumps where the valve starts and stops. It rises by 125 m.
  expect_convergence(example("valve_closure"), 100, 2, 1.7, {{"head", 0.05}});
}

TEST_P(Library, APipeLosesHeadByDarcysLaw) {
  Simulation simulation(example("valve_closure", {"parameters.darcy=0.02", "exact={}",
                                                  "right.equations=q = flow", cells_key(50)}));
  const double speed = 0.2 / (std::numbers::pi / 16);
  const double loss = 0.02 * 1200 / 0.5 * speed * speed / (2 * 9.81);
  EXPECT_NEAR(finish(simulation).ends[right_side].fields[0], 150 - loss, 1e-4 * loss);
}

TEST_P(Library, APipelineSettlesToItsSteadyPressure) {
  expect_convergence(example("pipeline"), 10, 2, smooth_order(), {{"p", 5}});
}

TEST_P(Library, ALayerReflectsSoundByItsImpedance) {
  expect_convergence(example("sound_layers"), 200, 2, 1.5, {{"p", 2e-3}});
}

TEST_P(Library, AParticleCurrentCrossesDryGroundAndBecomesSteady) {
  expect_convergence(example("turbidity_current"), 25, 2, 1.7, {{"h", 1e-4}, {"phi", 1e-4}});
}

TEST_P(Library, AParticleCurrentWithoutSettlingIsTheLockRelease) {
  Simulation simulation(
      example("particle_current", {"system={name=\"particle_current\"}", "parameters.settling=0",
                                   "initial={h=1, u=0, phi=1}", cells_key(200)}));
  EXPECT_NEAR(finish(simulation).ends[right_side].x, 7.718367, 5e-3);
}

TEST_P(Library, AnInterfaceRocksAtTheInternalWavesSpeed) {
  // The wave's height is 1e-6.
  expect_convergence(example("internal_seiche"), 20, 2, 1.7, {{"h1", 1e-8}, {"h2", 1e-8}});
}

TEST_P(Library, TwoLayersStayAtRestOverAStepAndABump) {
  Simulation simulation(
      example("internal_seiche",
              {"system.define.bed=if(x < 0.3, 0.2, 0.3*exp(-100*(x - 0.7)^2))", "time.end=0.5",
               "initial={h1=0.4, u1=0, h2=\"0.6 - bed\", u2=0}", "exact={u1=0, u2=0}"}));
  finish(simulation);
  for (const auto& [field, error] : exact_errors(simulation).domain)
    EXPECT_LT(error, 1e-13) << field;
}

TEST_P(Library, ABedIsErodedEvenly) {
  expect_convergence(example("bed_erosion"), 50, 2, smooth_order(),
                     {{"h", 1e-4}, {"u", 2e-4}, {"bed", 1e-4}});
}

TEST_P(Library, AnAlfvenWaveKeepsItsShape) {
  expect_convergence(example("alfven_wave"), 32, 2, smooth_order(),
                     {{"v", 1e-3}, {"w", 1e-3}, {"by", 1e-3}, {"bz", 1e-3}});
}

TEST_P(Library, AFastMagnetosonicWaveHasItsSpeed) {
  // With rho = gamma p = bx = 1 and by = 3/2, the fast speed is 2. This is its eigenvector.
  const std::string wave = R"(={rho="1 + <a>", u="2*<a>", v="-<a>", w=0, by="1.5 + 2*<a>", bz=0,)"
                           R"( p="0.6 + <a>"})";
  Keys keys{"time.end=0.3"};
  for (std::string key : {"initial" + wave, "exact" + wave}) {
    for (auto at = key.find("<a>"); at != std::string::npos; at = key.find("<a>"))
      key.replace(at, 3, "1e-8*sin(2*pi*(x - 2*t))");
    keys.push_back(key);
  }
  expect_convergence(example("alfven_wave", keys), 32, 2, smooth_order(),
                     {{"rho", 1e-10}, {"v", 1e-10}, {"by", 2e-10}, {"p", 1e-10}});
}

/// The oscillation of the shock's speed from t = 8, when faster modes have died away.
struct Pulsation {
  double growth;
  double frequency;
  double centre;
};

Pulsation pulsation(Simulation& simulation) {
  // The times and values of the extrema, from a parabola through three samples.
  constexpr double interval = 0.1;
  std::vector<std::array<double, 2>> extrema;
  std::array<double, 3> speed{};
  for (int n = 0; 8 + n * interval < simulation.problem().time.end; ++n) {
    simulation.advance_to(8 + n * interval);
    speed = {speed[1], speed[2], simulation.sample().ends[right_side].states[0]};
    const double before = speed[1] - speed[0];
    const double after = speed[2] - speed[1];
    if (n < 2 || before * after > 0) continue;
    const double shift = (before + after) / (2 * (before - after));
    extrema.push_back(
        {simulation.time() + (shift - 1) * interval, speed[1] + shift * (before + after) / 4});
  }
  // Two swings in the same direction, one period apart.
  const double first = extrema.at(1)[1] - extrema.at(0)[1];
  const double second = extrema.at(3)[1] - extrema.at(2)[1];
  const double period = (extrema[2][0] + extrema[3][0] - extrema[0][0] - extrema[1][0]) / 2;
  return {.growth = std::log(second / first) / period,
          .frequency = 2 * std::numbers::pi / period,
          .centre = extrema[0][1] + first / (1 + std::sqrt(second / first))};
}

// The figures are those of Henrick, Aslam and Powers (2006).
TEST_P(Library, ADetonationPulsatesAsLinearTheorySays) {
  Simulation simulation(example("detonation", {"domain.left=-10", cells_key(100), "time.end=33"}));
  const Pulsation found = pulsation(simulation);
  EXPECT_NEAR(noted("growth", found.growth), 0.03710, 1e-3);
  EXPECT_NEAR(noted("frequency", found.frequency), 0.52215, 1e-3);
  EXPECT_NEAR(noted("centre", found.centre), 6.809475, 1e-3);
}

TEST(Detonation, IsStableAtALowerActivationEnergy) {
  Simulation simulation(bundled_case("detonation", {"parameters.activation=25", "time.end=33"}));
  EXPECT_LT(noted("growth", pulsation(simulation).growth), 0);
}

INSTANTIATE_TEST_SUITE_P(Presets, Library, testing::Values("default", "fast", "high_order"),
                         by_name);

}  // namespace
}  // namespace brink
