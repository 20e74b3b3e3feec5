// Everyday work in pipes, rivers, arteries and traffic. Each case's file states its answer.

#include "ends/everyday.hpp"

#include <gmock/gmock.h>

#include <cmath>

namespace brink {
namespace {

/// The three ways to ask for a pressure at the right end.
std::vector<Keys> back_pressure_laws(double pressure) {
  const std::string value = digits(pressure);
  return {{"right={equations = ['p = " + value + "']}"},
          {"right={if_incoming = ['p = " + value + "']}"},
          {"right={type = 'pressure', value = " + value + "}"}};
}

TEST_P(Everyday, BackPressureDrivesAShockUpstream) {
  for (const double pressure : {4.7e5, 7e5, 8.5e5, 10e5}) {
    // Rankine and Hugoniot, for gamma = 1.4.
    const double ratio = pressure / 1e5;
    const double speed = std::sqrt(1.4e5 / 1.2 * (6 * ratio + 1) / 7) - 683;
    const double density = 1.2 * (6 * ratio + 1) / (ratio + 6);
    std::vector<Keys> variants = back_pressure_laws(pressure);
    // Above 8.6 bar gas flows in behind the shock, and only the type knows its entropy.
    if (pressure == 10e5) variants = {variants.back()};
    if (pressure == 7e5) variants.push_back({cells_key(800)});
    for_each(variants, [&](const Keys& keys) {
      Simulation pipe(read("back_pressure", keys));
      const Sample last = finish(pipe);
      // The mass places the shock, which must be right to a cell.
      const double travel = (last.totals[0] - 1.2) / (density - 1.2);
      EXPECT_NEAR(travel, speed * last.time, 1.0 / pipe.range().count);
      EXPECT_NEAR(right(last).fields[2] / pressure, 1, 1e-6);
    });
  }
}

TEST_P(Everyday, BackPressureThatTurnsTheFlowAsksForItsEntropy) {
  EXPECT_THAT(refusal([] { return read("back_pressure", back_pressure_laws(10e5)[0]); }),
              testing::HasSubstr("1 equation, but 2 waves enter"));
}

TEST_P(Everyday, BackPressureTooLowForAShockIsSweptOut) {
  const std::vector<Keys> laws = back_pressure_laws(4.3e5);
  for_each({laws[1], laws[2]}, [](const Keys& keys) {
    Simulation pipe(read("back_pressure", keys));
    EXPECT_NEAR(right(finish(pipe)).fields[2] / 1e5, 1, 1e-9);
    EXPECT_LT(largest(pipe, [](double, const State& gas) { return gas[2] / 1e5 - 1; }), 1e-9);
  });
}

TEST_P(Everyday, BurstPipeIsSonicAtItsEnd) {
  for (const double speed : {0.0, 1.0}) {
    // u + 5c is constant through the fan, u = c at the end, and p goes as c^7.
    const double pressure = 1e6 * std::pow((5 + speed / std::sqrt(1.4e6 / 12)) / 6, 7);
    const std::string start = "initial.u=m*" + digits(speed);
    for_each({{start},
              {start, "right={if_incoming = ['m*u = sqrt(1.4*p/rho)']}"},
              {start, "right={type = 'pressure', value = 1e5}"}},
             [&](const Keys& keys) {
               // The fan from the wall, if the gas moves, does not reach the open end in this time.
               Simulation pipe(read("choked_equation", keys));
               const State end = right(finish(pipe)).fields;
               EXPECT_NEAR(end[2] / pressure, 1, 2e-3);
               EXPECT_NEAR(m() * end[1] / std::sqrt(1.4 * end[2] / end[0]), 1, 2e-3);
             });
  }
}

TEST_P(Everyday, TypedGasMeetsAWallFasterThanSound) {
  Simulation gas(read("custom_wall_supersonic"));
  const Sample last = finish(gas);
  EXPECT_NEAR(last.totals[0], 2, 1e-9);
  EXPECT_NEAR(left(last).fields[1], 0, 1e-9);
  // The shock is at x = 0.4426. Any captured shock leaves too low a density just beside a wall, and
  // one so slow sheds ripples.
  const auto error = [](double x, const State& cell) {
    if (x > 0.1 && x < 0.4) return cell[0] / 3.2593 - 1;
    return x > 0.48 ? cell[0] - 1 : 0;
  };
  EXPECT_LT(largest(gas, error), 0.02);
  double mean = 0;
  for (int j = 20; j < 80; ++j) mean += gas.conserved(m() > 0 ? j : 199 - j)[0] / 60;
  EXPECT_NEAR(mean / 3.2593, 1, 1e-3);
}

TEST_P(Everyday, WallPressurePeaksAtThatOfTheReflectedShock) {
  constexpr double reflected = 29e5 * 231 / 35;
  for_each({{}, {cells_key(800)}}, [&](const Keys& keys) {
    Simulation tube(read("wall_peak_pressure", keys));
    double peak = 0;
    const Sample last = for_each_step(
        tube, [&](const Sample&, const Sample& now) { peak = worst(peak, right(now).fields[2]); });
    EXPECT_NEAR(peak / reflected, 1, 0.02);
    EXPECT_NEAR(right(last).fields[2] / reflected, 1, 0.02);
  });
}

/// The rate at which the jet's volume grows, as a jump to this depth runs up it. By mass and
/// momentum, the jet meets the jump at the speed sqrt(g h (h + h0)/(2 h0)).
double jump_filling_rate(double depth) {
  return (depth - 0.2) * (std::sqrt(9.81 * depth * (depth + 0.2) / 0.4) - 5);
}

TEST_P(Everyday, TailwaterDrivesAJumpUpAJet) {
  for (const double depth : {0.93, 0.95, 0.97, 1.0}) {
    const std::string value = "right.value=" + digits(depth);
    const std::string equation = "['h = " + digits(depth) + "']}";
    for_each({{value},
              {value, cells_key(100)},
              {value, cells_key(400)},
              {"right={equations = " + equation},
              {"right={if_incoming = " + equation}},
             [&](const Keys& keys) {
               Simulation jet(read("jump_enters", keys));
               const Sample last = finish(jet);
               // The volume places the jump, which must be right to a cell.
               const double a_cell = 50.0 / jet.range().count * (depth - 0.2);
               EXPECT_NEAR(last.totals[0], 10 + 10 * jump_filling_rate(depth), a_cell);
               EXPECT_NEAR(right(last).fields[0], depth, 1e-6);
             });
  }
}

TEST_P(Everyday, RisingTailwaterEntersOnceItPassesTheConjugateDepth) {
  Simulation jet(read("jump_enters", {"right.value=min(0.5 + 0.1*t, 1.1)", "time.end=30"}));
  const auto volume_at = [&](double time) {
    jet.advance_to(time);
    return jet.sample().totals[0];
  };
  // It passes 0.9146 at t = 4.15.
  EXPECT_NEAR(volume_at(4.1), 10, 1e-9);
  EXPECT_GT(volume_at(6), 10.2);
  const double settled = volume_at(15);
  EXPECT_NEAR((volume_at(30) - settled) / 15 / jump_filling_rate(1.1), 1, 0.02);
}

TEST_P(Everyday, OverfallReportsTheDischargeThatEnters) {
  Simulation stream(read("overfall_discharge"));
  const State end = right(finish(stream)).fields;
  EXPECT_NEAR(m() * end[0] * end[1] / 0.05, 1, 0.01);
}

TEST_P(Everyday, UniformFlowDownASteepSlopeStaysUniform) {
  const auto departure = [](double, const State& water) {
    return worst(std::abs(water[0] / 0.23492 - 1), std::abs(m() * water[0] * water[1] / 0.5 - 1));
  };
  for_each({{}, {"right={type = 'nonreflecting'}"}}, [&](const Keys& keys) {
    Simulation chute(read("steep_outlet", keys));
    double at_outlet = 0;
    for_each_step(chute, [&](const Sample&, const Sample& now) {
      at_outlet = worst(at_outlet, departure(0, right(now).fields));
    });
    EXPECT_LT(at_outlet, 0.02);
    EXPECT_LT(largest(chute, departure), 0.02);
  });
}

TEST_P(Everyday, LightTrafficShortensAQueue) {
  Simulation road(read("queue_tail"));
  const Sample last = finish(road);
  const double half_a_cell = 2.5 * (0.14 - 0.005);
  EXPECT_NEAR(last.totals[0], 99.5, half_a_cell);
  EXPECT_NEAR(left(last).fields[0], 0.005, 1e-9);
}

}  // namespace
}  // namespace brink
