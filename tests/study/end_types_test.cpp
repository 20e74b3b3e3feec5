#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>

#include "support/runs.hpp"

namespace brink {
namespace {

using testing::HasSubstr;

/// A straight river that starts too deep. Its exact solution is the uniform flow that it tends to.
const std::string river = R"toml(
parameters = { S = 0.002, n = 0.03, q = 2, hn = "(n*q/sqrt(S))^0.6" }
system = { name = "shallow_water", gravity = 9.81, manning = "n", bed = "-S*x" }
domain = { left = 0, right = 200, cells = 40 }
initial = { h = "1.2*hn", u = "q/(1.2*hn)" }
left = { type = "discharge", value = "q" }
right = { type = "normal_depth" }
time = { end = 2000 }
exact = { h = "hn", u = "q/hn" }
)toml";

/// A gas at rest, whose speed of sound is 1.
const std::string still_gas = R"toml(
system = { name = "euler", gamma = 1.4 }
domain = { left = 0, right = 1, cells = 200 }
initial = { rho = 1.4, u = 0, p = 1 }
left = { type = "nonreflecting" }
right = { type = "nonreflecting" }
time = { end = 0.4 }
)toml";

/// How a run ends.
struct Outcome {
  FieldErrors errors;
  std::array<State, 2> ends;
  std::array<std::string, 2> modes;
  State totals;
};

class EndTypeRegime : public ForEachName {
 protected:
  static Outcome outcome(const std::string& text, Keys keys,
                         const std::map<std::string, std::string>& formulas = {}) {
    keys.push_back(preset_key(GetParam()));
    Simulation simulation(typed_case(text, keys, formulas));
    const Sample last = finish(simulation);
    Outcome result{exact_errors(simulation).domain, {}, {}, last.totals};
    for (const Side side : {left_side, right_side}) {
      result.ends[side] = last.ends[side].fields;
      result.modes[side] = simulation.names().modes[side].at(last.ends[side].mode);
    }
    return result;
  }

  static void expect_uniform_flow(const Keys& keys, Side outlet, const std::string& mode) {
    const Outcome run = outcome(river, keys);
    EXPECT_LT(run.errors.at("h"), 1e-9);
    EXPECT_LT(run.errors.at("u"), 1e-9);
    EXPECT_EQ(run.modes[outlet], mode);
  }

  /// The pipe's gas leaves at `speed` through a centred fan, which has c = 1 - u/5.
  static void expect_fan(const std::string& end, double speed, const std::string& mode) {
    const Outcome run = outcome(still_gas, {"right=" + end, "exact={u='<U>', p='(1 - <U>/5)^7'}"},
                                {{"U", "max(0, min(" + digits(speed) + ", (1 + (x - 1)/t)/1.2))"}});
    EXPECT_EQ(run.modes[right_side], mode);
    EXPECT_NEAR(run.ends[right_side][1], speed, 1e-3);
    EXPECT_NEAR(run.ends[right_side][2], std::pow(1 - speed / 5, 7), 1e-3);
    // Less than the error of a fan that is one cell out of place.
    EXPECT_LT(run.errors.at("u"), speed / 200);
    EXPECT_LT(run.errors.at("p"), (1 - std::pow(1 - speed / 5, 7)) / 200);
  }

  /// The pipe's gas flows at `speed` into the end, whose pressure sends a shock back.
  static void expect_shock(double speed, double pressure) {
    const double mach = std::sqrt((6 * pressure + 1) / 7);
    const double jump = (pressure - 1) / (1.4 * mach);
    const Outcome run = outcome(
        still_gas,
        {"initial.u=" + digits(speed), "right={type='pressure', value=" + digits(pressure) + "}",
         "exact={u='if(x < <X>, " + digits(speed) + ", " + digits(speed - jump) + ")'}"},
        {{"X", "1 + " + digits(speed - mach) + "*t"}});
    EXPECT_EQ(run.modes[right_side], "subsonic");
    EXPECT_NEAR(run.ends[right_side][2], pressure, 1e-9);
    EXPECT_NEAR(run.ends[right_side][1], speed - jump, 0.01 * jump);
    // Less than the error of a shock that is two cells out of place.
    EXPECT_LT(run.errors.at("u"), 2 * jump / 200);
  }
};

/// A steep river, with the Froude number 1.66.
Keys steep() { return {"parameters.S=0.03", "left={equations=['h = hn', 'u = q/hn']}"}; }

TEST_P(EndTypeRegime, NormalDepthDrawsARiverToUniformFlow) {
  expect_uniform_flow({}, right_side, "subcritical");
}

TEST_P(EndTypeRegime, NormalDepthDoesSoAtTheLeftEnd) {
  expect_uniform_flow({"system.bed=S*x", "initial.u=-q/(1.2*hn)", "left={type='normal_depth'}",
                       "right={type='discharge', value='-q'}", "exact.u=-q/hn"},
                      left_side, "subcritical");
}

TEST_P(EndTypeRegime, NormalDepthDoesSoFromADryBed) {
  expect_uniform_flow({"initial={h=0, u=0}"}, right_side, "subcritical");
}

TEST_P(EndTypeRegime, NormalDepthLetsSupercriticalFlowLeave) {
  expect_uniform_flow(steep(), right_side, "supercritical_outflow");
}

TEST_P(EndTypeRegime, NormalDepthFollowsASlopeThatVariesInTime) {
  const Outcome run = outcome(river, {"right.slope=S*(1 - t/400)", "time.end=200"});
  const State& outlet = run.ends[right_side];
  EXPECT_NEAR(outlet[1], std::pow(outlet[0], 2.0 / 3) * std::sqrt(0.001) / 0.03, 1e-9);
}

TEST_P(EndTypeRegime, NormalDepthTakesAGivenSlopeOverALevelBed) {
  const Outcome run = outcome(river, {"system.bed=0", "right.slope=S"});
  EXPECT_NEAR(run.ends[right_side][0], std::pow(0.06 / std::sqrt(0.002), 0.6), 1e-4);
}

TEST_P(EndTypeRegime, NormalDepthChokesWhereAMildReachMeetsASteepSlope) {
  const Outcome run = outcome(river, {"right.slope=0.05"});
  const State& outlet = run.ends[right_side];
  EXPECT_EQ(run.modes[right_side], "critical_outflow");
  EXPECT_NEAR(outlet[1] / std::sqrt(9.81 * outlet[0]), 1, 1e-6);
  EXPECT_NEAR(outlet[0], std::cbrt(4 / 9.81), 0.01);
}

TEST_P(EndTypeRegime, NormalDepthHoldsAJumpWhereASteepReachMeetsAMildSlope) {
  Keys keys = steep();
  keys.emplace_back("right.slope=0.0002");
  const Outcome run = outcome(river, keys);
  EXPECT_EQ(run.modes[right_side], "subcritical");
  EXPECT_NEAR(run.ends[right_side][0], std::pow(0.06 / std::sqrt(0.0002), 0.6), 0.01);
}

TEST_P(EndTypeRegime, ShoresKeepALakeAtRest) {
  Simulation lake(bundled_case(
      "thacker_shores", {preset_key(GetParam()), cells_key(50), "parameters.A=0", "time.end=2"}));
  const Sample last = finish(lake);
  EXPECT_NEAR(last.ends[left_side].x, -1, 1e-12);
  EXPECT_NEAR(last.ends[right_side].x, 1, 1e-12);
  EXPECT_LT(exact_errors(lake).domain.at("u"), 1e-12);
}

TEST_P(EndTypeRegime, ShoresLetNoWaterThrough) {
  Simulation lake(bundled_case("thacker_shores",
                               {preset_key(GetParam()), cells_key(50), "system.manning=0.02"}));
  const double volume = lake.sample().totals[0];
  EXPECT_NEAR(finish(lake).totals[0], volume, 1e-12);
}

TEST_P(EndTypeRegime, PressureLetsGasOutThroughAFan) {
  expect_fan("{type='pressure', value='0.9^7'}", 0.5, "subsonic");
}

TEST_P(EndTypeRegime, PressureChokesIntoAVacuum) {
  expect_fan("{type='pressure', value=0}", 1 / 1.2, "sonic_outflow");
}

TEST_P(EndTypeRegime, PressureDrivesAShockIntoStillGas) { expect_shock(0, 2); }

TEST_P(EndTypeRegime, PressureDrivesAShockUpASupersonicStream) { expect_shock(2, 9); }

TEST_P(EndTypeRegime, PressureBelowThatOfAStandingShockCannotReachASupersonicStream) {
  // At Mach 2 a standing shock raises the pressure 4.5 times.
  const Outcome run =
      outcome(still_gas, {"initial.u=2", "right={type='pressure', value=4.4}", "exact={u=2, p=1}"});
  EXPECT_EQ(run.modes[right_side], "supersonic_outflow");
  EXPECT_LT(run.errors.at("u"), 1e-12);
  EXPECT_LT(run.errors.at("p"), 1e-12);
}

TEST_P(EndTypeRegime, ReservoirTakesOutflowAtItsPressureWhateverItsDensity) {
  expect_fan("{type='reservoir', pressure='0.9^7', density=0.1}", 0.5, "subsonic");
  expect_fan("{type='reservoir', pressure='0.9^7', density=10}", 0.5, "subsonic");
}

TEST_P(EndTypeRegime, ReservoirChokesOutflow) {
  expect_fan("{type='reservoir', pressure=0.1, density=1}", 1 / 1.2, "sonic_outflow");
}

TEST_P(EndTypeRegime, ReservoirAtTheSamePressureLeavesGasAtRest) {
  const Outcome run = outcome(
      still_gas, {"left={type='reservoir', pressure=1, density=5}", "exact={rho=1.4, u=0}"});
  EXPECT_LT(run.errors.at("rho"), 1e-12);
  EXPECT_LT(run.errors.at("u"), 1e-12);
}

TEST_P(EndTypeRegime, ReservoirChokesInflowAtEitherEnd) {
  // At the throat T/T0 = 1/1.2, so the mass flux is rho0 c0/1.2^3.
  for (const Side side : {left_side, right_side}) {
    const std::string end = side == left_side ? "left" : "right";
    const Outcome run = outcome(
        still_gas, {end + "={type='reservoir', pressure=100, density=140}", "time.end=0.2"});
    EXPECT_EQ(run.modes[side], "sonic_inflow") << end;
    EXPECT_NEAR(run.ends[side][1], (side == left_side ? 1 : -1) / std::sqrt(1.2), 1e-9) << end;
    EXPECT_NEAR(run.ends[side][2], 100 * std::pow(1.2, -3.5), 1e-7) << end;
    EXPECT_NEAR(run.totals[0], 1.4 + 0.2 * 140 / std::pow(1.2, 3), 1e-7) << end;
  }
}

TEST_P(EndTypeRegime, ReservoirFillsANearVacuumThroughAFan) {
  // From the sonic inlet a fan keeps u + 5c = 6/sqrt(1.2), and has u - c = x/t.
  const auto error = [](int cells) {
    const Outcome run =
        outcome(still_gas, {"left={type='reservoir', pressure=1, density=1.4}", cells_key(cells),
                            "initial={rho=1.4e-10, u=0, p=1e-10}", "time.end=0.15",
                            "exact={rho='1.4*max(0, 1/sqrt(1.2) - x/(6*t))^5'}"});
    EXPECT_EQ(run.modes[left_side], "sonic_inflow");
    return run.errors.at("rho");
  };
  const double fine = error(400);
  EXPECT_GT(noted("rho", observed_order(error(100), fine, 4)), 0.8);
  // Less than the error of a fan that is one cell out of place.
  EXPECT_LT(fine, 1.4 * std::pow(1.2, -2.5) / 400);
}

INSTANTIATE_TEST_SUITE_P(Presets, EndTypeRegime, testing::Values("default", "fast", "high_order"),
                         by_name);

void expect_refusal(const std::string& text, const std::string& key, const std::string& reason) {
  EXPECT_THAT(refusal([&] { return typed_case(text, {key}); }), HasSubstr(reason)) << key;
}

TEST(EndTypeInput, NormalDepthNeedsFriction) {
  expect_refusal(river, "system={name='shallow_water', gravity=9.81, bed='-S*x'}",
                 "needs friction");
  expect_refusal(river, "system.manning=0", "needs friction");
}

TEST(EndTypeInput, NormalDepthNeedsABedThatFallsTowardsIt) {
  for (const char* key : {"system={name='shallow_water', gravity=9.81, manning='n'}",
                          "system.bed=1", "system.bed=S*x", "left={type='normal_depth'}"}) {
    expect_refusal(river, key, "the bed does not fall towards this end");
  }
}

TEST(EndTypeInput, AMissingKeyIsNamed) {
  expect_refusal(still_gas, "right={type='pressure'}", "needs the key 'value'");
  expect_refusal(still_gas, "right={type='reservoir', pressure=1}", "needs the key 'density'");
  expect_refusal(still_gas, "right={type='reservoir', density=1}", "needs the key 'pressure'");
}

TEST(EndTypeInput, AKeyOutOfRangeIsNamed) {
  expect_refusal(still_gas, "right={type='pressure', value=-1}", "'value' must not be negative");
  for (const std::string bad : {"0", "-1"}) {
    expect_refusal(river, "right.slope=" + bad, "'slope' must be positive");
    expect_refusal(still_gas, "right={type='reservoir', density=1, pressure=" + bad + "}",
                   "'pressure' must be positive");
    expect_refusal(still_gas, "right={type='reservoir', pressure=1, density=" + bad + "}",
                   "'density' must be positive");
  }
}

TEST(EndTypeInput, AKeyOfAnotherTypeIsRefused) {
  expect_refusal(river, "right.value=1", "'normal_depth' has no key 'value'");
  expect_refusal(river, "right={type='shore', slope=1}", "'shore' has no key 'slope'");
  expect_refusal(still_gas, "right={type='pressure', pressure=1}",
                 "'pressure' has no key 'pressure'");
}

TEST(EndTypeInput, ATypeOfAnotherSystemIsRefused) {
  expect_refusal(still_gas, "right={type='normal_depth', slope=1}", "for shallow water only");
  expect_refusal(still_gas, "right={type='shore'}", "for shallow water only");
  expect_refusal(river, "right={type='pressure', value=1}", "for the system 'euler' only");
  expect_refusal(river, "right={type='reservoir', pressure=1, density=1}",
                 "for the system 'euler' only");
}

}  // namespace
}  // namespace brink
