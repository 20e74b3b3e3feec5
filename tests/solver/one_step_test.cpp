// One Euler step against the formulas that define the scheme, and the length of a step.

#include <algorithm>
#include <cmath>

#include "support/runs.hpp"

namespace brink {
namespace {

/// Rough data, carried to the right at speed 1 round a ring of 64 cells.
Case carried_round(const Keys& keys) {
  return typed_case(R"(
      system = { name = 'custom', conserved = ['q'], flux = ['q'] }
      domain.cells = 64
      initial.q = 'sin(90*x^2) + if(x < 0.5, 1, 0)'
      left.type = 'periodic'
      right.type = 'periodic'
      time.end = 1)",
                    keys);
}

using FiveCells = std::array<double, 5>;

/// The flux of q_t + q_x = 0 is the upwind value. `right_face` gives that of the middle cell.
void expect_upwind_step(Keys keys, const std::function<double(const FiveCells&)>& right_face) {
  keys.emplace_back("scheme.rk_order=1");
  Simulation loop(carried_round(keys));
  const std::vector<State> before = cell_fields(loop);
  const int cells = static_cast<int>(before.size());
  const auto flux = [&](int j) {
    FiveCells q{};
    for (int k = 0; k < 5; ++k) q[k] = before[(j + k - 2 + cells) % cells][0];
    return right_face(q);
  };
  loop.step(1);
  for (int j = 0; j < cells; ++j) {
    const double change = loop.time() * cells * (flux(j - 1) - flux(j));
    ASSERT_NEAR(loop.conserved(j)[0], before[j][0] + change, 1e-13) << "cell " << j;
  }
}

TEST(OneStep, MinmodTakesTheLeastOfItsThreeSlopes) {
  for (const double theta : {1.0, 1.5, 2.0}) {
    SCOPED_TRACE(theta);
    expect_upwind_step({"scheme.theta=" + digits(theta)}, [&](const FiveCells& q) {
      const auto [least, most] =
          std::minmax({theta * (q[2] - q[1]), (q[3] - q[1]) / 2, theta * (q[3] - q[2])});
      return q[2] + std::clamp(0.0, least, most) / 2;
    });
  }
}

/// WENO-Z with power 1 (Borges, Carmona, Costa and Don 2008).
TEST(OneStep, WenoWeighsItsThreeParabolasByTheirRoughness) {
  expect_upwind_step({"scheme.reconstruction=weno5"}, [](const FiveCells& q) {
    const auto roughness = [](double bend, double slope) {
      return 13 * bend * bend / 12 + slope * slope / 4;
    };
    const std::array rough{roughness(q[0] - 2 * q[1] + q[2], q[0] - 4 * q[1] + 3 * q[2]),
                           roughness(q[1] - 2 * q[2] + q[3], q[1] - q[3]),
                           roughness(q[2] - 2 * q[3] + q[4], 3 * q[2] - 4 * q[3] + q[4])};
    const std::array value{(2 * q[0] - 7 * q[1] + 11 * q[2]) / 6, (-q[1] + 5 * q[2] + 2 * q[3]) / 6,
                           (2 * q[2] + 5 * q[3] - q[4]) / 6};
    const std::array ideal{0.1, 0.6, 0.3};
    double sum = 0;
    double weights = 0;
    for (int k = 0; k < 3; ++k) {
      const double weight = ideal[k] * (1 + std::abs(rough[0] - rough[2]) / rough[k]);
      sum += weight * value[k];
      weights += weight;
    }
    return sum / weights;
  });
}

/// A small jump is linear. With two waves whose speeds it knows exactly, the central-upwind flux is
/// then Godunov's: each wave goes its own way, at its own speed.
TEST(OneStep, SmallJumpInWaterSplitsIntoItsTwoWaves) {
  constexpr double jump = 1e-6;
  for (const std::string bed : {"", ", bed = 0"}) {
    for (const double u : {-0.95, 0.0, 0.5, 0.95}) {
      Simulation loop(carried_round(
          {"system={name = 'shallow_water', gravity = 1" + bed + "}", "scheme.rk_order=1",
           "initial={h = 'if(x < 0.5, 1, " + digits(1 + jump) + ")', u = " + digits(u) + "}"}));
      loop.step(1);
      // Each wave has half of the jump in depth.
      const double share = loop.time() * 64 / 2;
      EXPECT_NEAR((loop.conserved(31)[0] - 1) / jump, share * (1 - u), 10 * jump) << u << bed;
      EXPECT_NEAR((loop.conserved(32)[0] - 1) / jump, 1 - share * (1 + u), 10 * jump) << u << bed;
    }
  }
}

TEST(OneStep, FastestWaveCrossesNoMoreOfTheNarrowestCellThanTheCourantNumber) {
  // Cell 32 is a tenth as wide as the others. Every system's fastest wave has the speed 1.
  const std::string faces = "domain.faces=(64*s - if(64*s > 32.5, 0.9, 0))/63.1";
  for (Keys keys :
       {Keys{}, Keys{"system={name = 'shallow_water', gravity = 1}", "initial={h = 1, u = 0}"},
        Keys{"system={name = 'euler'}", "initial={rho = 1.4, u = 0, p = 1}"}}) {
    keys.push_back(faces);
    Simulation loop(carried_round(keys));
    loop.step(1);
    EXPECT_LE(loop.time(), loop.problem().scheme.courant * (loop.face(33) - loop.face(32)))
        << keys[0];
  }
}

TEST(OneStep, MinmodMakesNoNewExtremumWhereWidthsJump) {
  // Narrow cells alternate with cells nine times as wide.
  for (const std::string speed : {"1", "-1"}) {
    Simulation loop(carried_round({"domain.faces=s - 0.8*sin(32*pi*s)^2/64", "scheme.theta=2",
                                   "system.flux=['" + speed + "*q']", "scheme.rk_order=1"}));
    for (int step = 0; step < 20; ++step) {
      const std::vector<State> before = cell_fields(loop);
      loop.step(1);
      for (int j = 0; j < 64; ++j) {
        const auto [least, most] =
            std::minmax({before[(j + 63) % 64][0], before[j][0], before[(j + 1) % 64][0]});
        const double q = loop.conserved(j)[0];
        ASSERT_LT(worst(least - q, q - most), 1e-14) << "cell " << j << ", speed " << speed;
      }
    }
  }
}

}  // namespace
}  // namespace brink
