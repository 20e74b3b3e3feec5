// What must hold from any initial state. --gtest_random_seed=N draws other states.

#include <algorithm>
#include <cmath>
#include <random>

#include "support/runs.hpp"

namespace brink {
namespace {

/// Piecewise constant formulas in m x on [-1, 1], with jumps inside cells.
class Patches {
 public:
  explicit Patches(int trial) : random_(1000 * GTEST_FLAG_GET(random_seed) + trial) {
    cuts_.resize(2 + random_() % 5);
    for (double& cut : cuts_) cut = between(-1, 1);
    std::sort(cuts_.begin(), cuts_.end());
  }

  /// The standard's distributions differ between libraries, but its engines do not.
  double between(double low, double high) {
    return std::lerp(low, high, static_cast<double>(random_()) / std::mt19937::max());
  }

  /// `draw` is given the number of the patch.
  std::string formula(const std::function<double(std::size_t)>& draw) {
    std::string text;
    for (std::size_t k = 0; k < cuts_.size(); ++k) {
      text.append("if(m*x < ").append(digits(cuts_[k])).append(", ");
      text.append(digits(draw(k))).append(", ");
    }
    return text + digits(draw(cuts_.size())) + std::string(cuts_.size(), ')');
  }

  std::string formula(double low, double high) {
    return formula([&](std::size_t) { return between(low, high); });
  }

  /// A third of the patches are dry and some are films, but the second always holds water.
  std::string depths() {
    return formula([&](std::size_t patch) {
      const double kind = patch == 1 ? 1 : between(0, 1);
      return kind < 0.35 ? 0 : kind < 0.5 ? std::pow(10, between(-9, -2)) : between(0.1, 2);
    });
  }

 private:
  std::mt19937 random_;
  std::vector<double> cuts_;
};

Case box(Keys keys, const std::string& preset, int direction) {
  keys.insert(keys.end(), {preset_key(preset), "parameters.m=" + std::to_string(direction)});
  return typed_case(R"(
      parameters.m = 1
      domain = { left = -1, right = 1, cells = 47 }
      left.type = 'wall'
      right.type = 'wall'
      time.end = 0.8)",
                    keys);
}

std::string listed(const Keys& keys) {
  std::string text;
  for (const std::string& key : keys) text.append("\n  --set \"").append(key).append("\"");
  return text;
}

/// The extremes of each field over a run, in the cells and at the ends.
struct Extremes {
  State least{};
  State most{};
  State drift{};  ///< Of the totals.

  explicit Extremes(Simulation& simulation) {
    least.fill(HUGE_VAL);
    most.fill(-HUGE_VAL);
    const State first = simulation.sample().totals;
    const std::size_t count = simulation.names().fields.size();
    const bool water = simulation.names().fields[0] == "h";
    for_each_step(simulation, [&](const Sample&, const Sample& now) {
      std::vector<State> values = cell_fields(simulation);
      for (const EndSample& end : now.ends) values.push_back(end.fields);
      for (std::size_t m = 0; m < count; ++m) {
        drift[m] = worst(drift[m], std::abs(now.totals[m] - first[m]));
        for (const State& value : values) {
          // Dry ground has no tracer to bound.
          if (water && m == 2 && value[0] < 1e-6) continue;
          least[m] = -worst(-least[m], -value[m]);
          most[m] = worst(most[m], value[m]);
        }
      }
    });
  }
};

class RandomStates : public ForEachName {
 protected:
  static constexpr int trials = 20;

  static Keys water(Patches& patches) {
    return {"system={name = 'shallow_water', gravity = 1, tracer = true}",
            "initial.h=" + patches.depths(), "initial.u=m*" + patches.formula(-1.5, 1.5),
            "initial.phi=" + patches.formula([&](std::size_t) {
              return std::clamp(patches.between(0, 3), 1.0, 2.0);
            })};
  }

  static void expect_sound_water(const Keys& keys) {
    SCOPED_TRACE(listed(keys));
    Simulation simulation(box(keys, GetParam(), 1));
    const Extremes seen(simulation);
    EXPECT_GE(seen.least[0], 0);
    EXPECT_LT(worst(seen.drift[0], seen.drift[2]), 1e-12);
    // |u| + 2c starts below 4.4, and cannot grow but by the bed's slope and the walls' motion.
    EXPECT_LT(worst(seen.most[1], -seen.least[1]), 6);
  }

  static void expect_mirrored(const Keys& keys) {
    Simulation one(box(keys, GetParam(), 1));
    Simulation other(box(keys, GetParam(), -1));
    finish(one);
    finish(other);
    // Thin layers magnify round-off, which the initial averages of the two runs do not share.
    EXPECT_LT(mirror_difference(one, other), 1e-8) << listed(keys);
  }
};

TEST_P(RandomStates, WaterStaysPositiveAndConservedWithNoRunaway) {
  for (int trial = 0; trial < trials && !HasFailure(); ++trial) {
    Patches patches(trial);
    expect_sound_water(water(patches));
  }
}

TEST_P(RandomStates, WaterDoesSoBetweenMovingWalls) {
  for (int trial = 0; trial < trials && !HasFailure(); ++trial) {
    Patches patches(100 + trial);
    Keys keys = water(patches);
    keys.push_back("left.equations=['xdot = sin(5*t)*" + digits(patches.between(-0.4, 0.4)) + "']");
    keys.push_back("right.equations=['xdot = " + digits(patches.between(-0.4, 0.4)) + "']");
    expect_sound_water(keys);
  }
}

TEST_P(RandomStates, WaterDoesSoOverARoughBed) {
  for (int trial = 0; trial < trials && !HasFailure(); ++trial) {
    Patches patches(200 + trial);
    Keys keys = water(patches);
    keys.push_back("system.bed=sin(4*x + " + digits(patches.between(0, 6)) + ")/4");
    if (trial % 2 == 1) keys.emplace_back("system.manning=0.05");
    expect_sound_water(keys);
  }
}

TEST_P(RandomStates, FilmAboveADipAtTheWallIsNotFlung) {
  for (const std::string phase : {"4.7", "5.4", "5.8"}) {
    expect_sound_water({"system={name = 'shallow_water', gravity = 1, tracer = true}",
                        "system.bed=sin(4*x + " + phase + ")/4",
                        "initial={h = 'if(abs(x) < 0.05, 1, 1e-8)', u = 0.9, phi = 1}",
                        "time.end=0.1"});
  }
}

TEST_P(RandomStates, TracerStaysWithinItsFirstBounds) {
  // Only Euler steps with minmod are provably bounded. The other presets overshoot at a jump,
  // and WENO most on a patch only a cell or two wide.
  const double overshoot = GetParam() == "default" ? 1e-9 : GetParam() == "fast" ? 0.01 : 0.2;
  for (int trial = 0; trial < 2 * trials && !HasFailure(); ++trial) {
    Patches patches(trial);
    Keys keys = water(patches);
    if (trial % 2 == 1) keys.emplace_back("right.equations=['xdot = sin(5*t)/3']");
    if (trial % 3 == 2) keys.emplace_back("system.bed=sin(4*x)/4");
    Simulation simulation(box(keys, GetParam(), 1));
    const Extremes seen(simulation);
    EXPECT_LT(worst(1 - seen.least[2], seen.most[2] - 2), overshoot) << listed(keys);
  }
}

TEST_P(RandomStates, WaterIsMirrored) {
  for (int trial = 0; trial < trials && !HasFailure(); ++trial) {
    Patches patches(300 + trial);
    expect_mirrored(water(patches));
  }
}

TEST_P(RandomStates, GasStaysPositiveAndConserved) {
  for (int trial = 0; trial < trials && !HasFailure(); ++trial) {
    Patches patches(400 + trial);
    const Keys keys{"system.name=euler", "initial.rho=10^" + patches.formula(-3, 0),
                    "initial.u=m*" + patches.formula(-3, 3),
                    "initial.p=10^" + patches.formula(-5, 0), "time.end=0.2"};
    SCOPED_TRACE(listed(keys));
    Simulation simulation(box(keys, GetParam(), 1));
    const Extremes seen(simulation);
    EXPECT_GE(std::min(seen.least[0], seen.least[2]), 0);
    EXPECT_LT(worst(seen.drift[0], seen.drift[2]), 1e-12);
  }
}

INSTANTIATE_TEST_SUITE_P(, RandomStates, testing::Values("default", "fast", "high_order"), by_name);

using NearVacuum = ForEachName;

TEST_P(NearVacuum, TwoFansConvergeWithPositiveDensityAndPressure) {
  // The fans open a vacuum once each side's speed is above 2c/(gamma - 1) = 3.74.
  for (const std::string speed : {"2", "3.7", "8"}) {
    SCOPED_TRACE(speed);
    const auto error = [&](int cells) {
      Simulation gas(
          box({"system.name=euler", "initial={rho = 1, p = 0.4, u = 'sign(x)*" + speed + "'}",
               "left.type=nonreflecting", "right.type=nonreflecting", "time.end=0.1",
               "exact.solution=riemann", cells_key(cells)},
              GetParam(), 1));
      const Extremes seen(gas);
      EXPECT_GT(seen.least[0], 0);
      EXPECT_GT(seen.least[2], 0);
      return exact_errors(gas).domain.at("rho");
    };
    // Beside a vacuum the fans only approach first order; 1/2 is the rate for any monotone scheme.
    EXPECT_GT(noted("order_" + speed, observed_order(error(200), error(800), 4)), 0.5);
  }
}

TEST_P(NearVacuum, PistonThatOutrunsTheGasLeavesItPositiveAndConserved) {
  // The gas can follow at no more than 5.9.
  Simulation gas(box(
      {"system.name=euler", "initial={rho = 1, u = 0, p = 1}", "right.equations=['xdot = 20*t']"},
      GetParam(), 1));
  const Extremes seen(gas);
  EXPECT_GE(std::min(seen.least[0], seen.least[2]), 0);
  EXPECT_LT(seen.drift[0], 1e-12);
}

INSTANTIATE_TEST_SUITE_P(, NearVacuum, testing::Values("default", "fast", "high_order"), by_name);

}  // namespace
}  // namespace brink
