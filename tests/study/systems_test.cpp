#include <gtest/gtest.h>

#include <cmath>

#include "brink/study/convergence.hpp"
#include "support/runs.hpp"

namespace brink {
namespace {

TEST(Sod, ConvergesToTheRiemannSolution) {
  const Study study = converge(bundled_case("sod"), {200, 1600});
  // The contact spreads over cells^(1/3) cells at second order.
  EXPECT_GT(noted("rho", study.order("rho")), 2.0 / 3);
  EXPECT_GT(noted("p", study.order("p")), 0.85);
}

TEST(FreePiston, SpeedConvergesToTheClosedForm) {
  const double sound = std::sqrt(1.4);
  const double exact = 5 * sound * (1 - std::pow(1 + 1.2 * 2 / sound, -1.0 / 6));
  const auto error = [&](int cells) {
    Simulation simulation(bundled_case("free_piston", {cells_key(cells)}));
    simulation.advance_to(2);
    return std::abs(simulation.sample().ends[right_side].xdot - exact);
  };
  EXPECT_GT(noted("order", observed_order(error(100), error(800), 8)), 1.5);
}

TEST(DrivenPiston, ConvergesToTheRankineHugoniotShock) {
  const Study study = converge(bundled_case("driven_piston"), {100, 800});
  EXPECT_GT(noted("rho", study.order("rho")), 0.8);
  EXPECT_GT(noted("p", study.order("p")), 0.8);
  EXPECT_LT(study.levels.back().errors.left.at("p"), 1e-4);
  EXPECT_NEAR(study.levels.back().positions[left_side], 0.25, 1e-13);
}

TEST(Artery, MeanPressureIsResistanceTimesMeanFlow) {
  // With little compliance the beats repeat sooner.
  Simulation simulation(
      bundled_case("artery", {cells_key(16), "parameters.C=2e-4", "time.end=6.4"}));
  simulation.advance_to(5.6);
  const double mean = time_integral(simulation,
                                    [](const Sample& sample) {
                                      const double area = sample.ends[right_side].fields[0];
                                      return 1e5 + 1.06 * 2 * 500 * 500 * (std::sqrt(area / 3) - 1);
                                    }) /
                      0.8;
  EXPECT_NEAR(mean / ((1.06 * 500 / 3 + 1200) * 360 / 4), 1, 1e-4);
}

TEST(ParticleCurrent, KeepsItsVolumeAndLosesWhatSettles) {
  Simulation simulation(bundled_case("particle_current", {cells_key(200)}));
  const double end = simulation.problem().time.end;
  const auto settling = [&] {
    double rate = 0;
    for (std::int64_t j = 0; j < simulation.range().end(); ++j) {
      const State cell = simulation.conserved(j);
      rate += 0.02 * cell[2] / cell[0] * (simulation.face(j + 1) - simulation.face(j));
    }
    return rate;
  };
  double deposit = 0;
  while (simulation.time() < end) {
    const double time = simulation.time();
    const double before = settling();
    simulation.step(end);
    deposit += 0.5 * (before + settling()) * (simulation.time() - time);
  }
  const State totals = simulation.sample().totals;
  EXPECT_NEAR(totals[0], 1, 1e-12);
  EXPECT_GT(deposit, 0.3);
  EXPECT_NEAR(totals[2] + deposit, 1, 1e-4);
}

TEST(ParticleCurrent, IsTheLockReleaseWithoutSettling) {
  Simulation simulation(bundled_case("particle_current", {"parameters.settling=0"}));
  simulation.advance_to(10);
  EXPECT_NEAR(simulation.sample().ends[right_side].x, 7.718367, 3e-3);
}

}  // namespace
}  // namespace brink
