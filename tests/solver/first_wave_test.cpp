// An end starts from the exact solution of its Riemann problem, before the cells add any error.

#include <cmath>

#include "support/runs.hpp"

namespace brink {
namespace {

/// Runs at each end. In the keys, <M> is the outward direction.
class FirstWave : public ForEachName {
 protected:
  struct Start {
    State fields;  ///< With the velocity outwards.
    std::string mode;
  };

  static Start start(const std::string& system, const std::string& initial,
                     const std::string& law) {
    const Side side = GetParam() == "left" ? left_side : right_side;
    const double outward = side == left_side ? -1 : 1;
    const Simulation simulation(typed_case(
        R"(
        domain.cells = 10
        left.type = 'nonreflecting'
        right.type = 'nonreflecting'
        time.end = 1)",
        {"system=" + system, "initial=" + initial, GetParam() + "=" + law},
        {{"M", digits(outward)}}));
    EndSample end = simulation.sample().ends[side];
    end.fields[1] *= outward;
    return {end.fields, simulation.names().modes[side].at(end.mode)};
  }

  static constexpr double gravity = 9.81;

  static Start water(double depth, double speed, const std::string& law) {
    return start("{name = 'shallow_water', gravity = " + digits(gravity) + "}",
                 "{h = " + digits(depth) + ", u = '<M>*" + digits(speed) + "'}", law);
  }
};

TEST_P(FirstWave, WallStopsWaterByStokersBore) {
  for (const double depth : {1.01, 1.5, 3.0, 10.0, 100.0}) {
    const double speed = (depth - 1) * std::sqrt(gravity * (depth + 1) / (2 * depth));
    EXPECT_NEAR(water(1, speed, "{type = 'wall'}").fields[0] / depth, 1, 1e-12) << depth;
  }
}

TEST_P(FirstWave, BoreEntersExactlyFromTheConjugateDepth) {
  for (const double froude : {1.2, 2.0, 8.0}) {
    const double conjugate = (std::sqrt(1 + 8 * froude * froude) - 1) / 2;
    const auto mode = [&](double share) {
      return water(1, froude * std::sqrt(gravity),
                   "{type = 'depth', value = " + digits(share * conjugate) + "}")
          .mode;
    };
    EXPECT_EQ(mode(0.9999), "supercritical_outflow") << froude;
    EXPECT_EQ(mode(1.0001), "subcritical") << froude;
  }
}

TEST_P(FirstWave, WaterEntersADryChannelAtTheCriticalSpeed) {
  // Either law gives h = 2 and u = -sqrt(g h).
  const double celerity = std::sqrt(2 * gravity);
  for (const std::string& law :
       {std::string("{type = 'depth', value = 2}"),
        "{type = 'discharge', value = '-<M>*" + digits(2 * celerity) + "'}"}) {
    const Start end = water(0, 0, law);
    EXPECT_EQ(end.mode, "critical_inflow") << law;
    EXPECT_NEAR(end.fields[0], 2, 1e-12) << law;
    EXPECT_NEAR(end.fields[1], -celerity, 1e-12) << law;
  }
}

TEST_P(FirstWave, GasFollowsAPistonAlmostToAVacuum) {
  // The fan keeps the entropy and u + 5c, where c starts at 1.
  for (const double sound : {0.5, 0.1, 0.03, 0.01}) {
    const Start end =
        start("{name = 'euler', gamma = 1.4}", "{rho = 1.4, u = 0, p = 1}",
              "{type = 'wall', equations = ['xdot = <M>*" + digits(5 * (1 - sound)) + "']}");
    EXPECT_NEAR(end.fields[0] / (1.4 * std::pow(sound, 5)), 1, 1e-9) << sound;
    EXPECT_NEAR(end.fields[2] / std::pow(sound, 7), 1, 1e-9) << sound;
  }
}

INSTANTIATE_TEST_SUITE_P(, FirstWave, testing::Values("left", "right"), by_name);

}  // namespace
}  // namespace brink
