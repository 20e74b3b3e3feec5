#include "brink/solver/solutions.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <random>

#include "support/cases.hpp"

namespace brink {
namespace {

using Overrides = std::vector<std::string>;

Profile solution(const Case& problem, double time) {
  return builtin_solution(problem.exact.value().solution.value(), problem, time);
}

State at(const Case& problem, double x, double time) {
  State fields{};
  solution(problem, time)(x, fields);
  return fields;
}

double until(const std::string& name, const Overrides& overrides = {}) {
  const Case problem = bundled_case(name, overrides);
  return builtin_solution_until(problem.exact.value().solution.value(), problem);
}

/// The conserved variables, then their fluxes.
State balance(const SystemSpec& system, const State& w) {
  const double mass = w[0] * w[1];
  if (system.name != "euler") {
    return {w[0], mass, 0, mass, mass * w[1] + system.gravity * w[0] * w[0] / 2, 0};
  }
  const double energy = w[2] / (system.gamma - 1) + mass * w[1] / 2;
  return {w[0], mass, energy, mass, mass * w[1] + w[2], (energy + w[2]) * w[1]};
}

/// A weak solution balances its contents and its fluxes on every box in space and time.
void expect_weak_solution(const Case& problem, double left, double right, double from, double to) {
  const auto contents = [&](double time) {
    const Profile fields = solution(problem, time);
    const Profile both = [&](double x, State& values) {
      fields(x, values);
      values = balance(problem.system, values);
    };
    State sum{};
    constexpr int cells = 64;
    for (int j = 0; j < cells; ++j) {
      const State mean = cell_average(both, 3, std::lerp(left, right, 1.0 * j / cells),
                                      std::lerp(left, right, (j + 1.0) / cells));
      for (int i = 0; i < 3; ++i) sum[i] += mean[i] * (right - left) / cells;
    }
    return sum;
  };
  const Profile net_inflow = [&](double time, State& values) {
    const State in = balance(problem.system, at(problem, left, time));
    const State out = balance(problem.system, at(problem, right, time));
    values = {in[3] - out[3], in[4] - out[4], in[5] - out[5]};
  };
  const State inflow = cell_average(net_inflow, 3, from, to);
  const State before = contents(from);
  const State after = contents(to);
  for (int i = 0; i < 3; ++i) EXPECT_NEAR(after[i] - before[i], inflow[i] * (to - from), 1e-10);
}

TEST(Riemann, ConservesEverythingForRandomStatesDrySidesAndVacuum) {
  std::mt19937_64 random(3);
  const auto pair = [&](const std::string& field, double low, double high, int dry_side = -1) {
    std::uniform_real_distribution<double> uniform(low, high);
    const double left = dry_side == 0 ? 0 : uniform(random);
    const double right = dry_side == 1 ? 0 : uniform(random);
    return fmt::format("initial.{}=\"if(x < 0.3, {}, {})\"", field, left, right);
  };
  for (int trial = 0; trial < 24; ++trial) {
    const double fastest = trial % 3 == 0 ? 9 : 1;
    const Case water = bundled_case(
        "dam_break",
        {pair("h", 0.1, 2, trial % 4), pair("u", -fastest, fastest), "system.gravity=2"});
    expect_weak_solution(water, -20, 20, 0, 1);
    const Case gas =
        bundled_case("sod", {pair("rho", 0.5, 2), pair("u", -fastest, fastest), pair("p", 0.1, 2)});
    expect_weak_solution(gas, -20, 20, 0, 1);
  }
}

TEST(Riemann, GivesSodsPublishedMiddleStates) {
  const Case sod = bundled_case("sod");
  EXPECT_NEAR(at(sod, 0.6, 0.2)[0], 0.42632, 1e-5);
  EXPECT_NEAR(at(sod, 0.6, 0.2)[1], 0.92745, 1e-5);
  EXPECT_NEAR(at(sod, 0.6, 0.2)[2], 0.30313, 1e-5);
  EXPECT_NEAR(at(sod, 0.8, 0.2)[0], 0.26557, 1e-5);
}

TEST(Riemann, GivesRittersFan) {
  const State fan = at(bundled_case("barrier"), 0.75, 0.5);
  EXPECT_NEAR(fan[0], 0.25, 1e-15);
  EXPECT_NEAR(fan[1], 1, 1e-15);
  EXPECT_EQ(fan[2], 1);
}

TEST(Riemann, HoldsUntilAnEndReflects) {
  EXPECT_NEAR(until("barrier"), 0.5, 1e-14);
  EXPECT_NEAR(until("barrier", {"left.type=nonreflecting"}), 0.541128, 1e-6);
  EXPECT_NEAR(until("ritter"), 3 / std::sqrt(9.81), 1e-14);
  EXPECT_TRUE(std::isinf(until("ritter", {"left.type=nonreflecting", "right.type=nonreflecting"})));
  EXPECT_NEAR(until("sod", {"right.type=nonreflecting"}), 0.5 / 1.75216, 1e-5);
}

TEST(AlphaWaveSolution, SolvesTheEquationsAndItsEnd) {
  const Case problem = bundled_case("alpha_wave", {"system.gravity=2"});
  expect_weak_solution(problem, 0.1, 0.9, 0.3, 1.7);
  EXPECT_NEAR(at(problem, 0, 0.5)[0], 1 + std::sin(std::numbers::pi / 4) / 10, 1e-15);
  const State fields = at(problem, 0.7, 0.5);
  EXPECT_NEAR(fields[1] - 2 * std::sqrt(2 * fields[0]), -2 * std::sqrt(2.0), 1e-15);
}

TEST(OpenLockSolution, FollowsTheFrontsLaw) {
  EXPECT_NEAR(at(bundled_case("lock_release_open"), 2.5, 2)[0], 0.390625, 1e-15);
  const Case problem = bundled_case("lock_release_open", {"parameters.Fr=1", "initial.h=2"});
  const State head = at(problem, 2.5, 2);
  EXPECT_NEAR(head[1], std::sqrt(head[0]), 1e-15);
  const State lock = at(problem, 0, 0.1);
  const State fan = at(problem, 0.5, 1);
  EXPECT_EQ(lock[0], 2);
  EXPECT_NEAR(fan[1] - std::sqrt(fan[0]), -0.5, 1e-15);
  EXPECT_NEAR(fan[1] + 2 * std::sqrt(fan[0]), 2 * std::sqrt(2.0), 1e-15);
  EXPECT_NEAR(until("lock_release_open", {"left.type=wall"}), 1, 1e-15);
}

TEST(SteadyChannel, BalancesTheMomentumFluxWithTheBedsPush) {
  for (const char* name : {"bump_subcritical", "bump_transcritical", "bump_shock"}) {
    const Case problem = bundled_case(name);
    const Profile fields = solution(problem, 0);
    const Profile push = [&](double x, State& values) {
      fields(x, values);
      values[0] = 9.81 * values[0] * values[2] * (x - 10) / 2;
    };
    double total = 0;
    for (int j = 0; j < 25; ++j) total += cell_average(push, 1, j, j + 1)[0];
    const auto flux = [&](double x) { return balance(problem.system, at(problem, x, 0))[4]; };
    EXPECT_NEAR(flux(25) - flux(0), total, 1e-10) << name;
  }
  EXPECT_NEAR(at(bundled_case("bump_shock"), 25, 0)[0], 0.33, 1e-15);
  EXPECT_LT(at(bundled_case("bump_transcritical"), 25, 0)[0], std::cbrt(1.53 * 1.53 / 9.81));
}

TEST(BuiltinSolution, RefusesACaseThatItDoesNotDescribe) {
  const std::vector<std::pair<std::string, std::string>> changes{
      {"dam_break", "initial.h=\"1 + x\""},
      {"dam_break", "initial.h=\"if(abs(x - 0.5) < 0.1, 2, 1)\""},
      {"dam_break", "initial.u=0.1"},
      {"dam_break", "system.manning=0.03"},
      {"dam_break", "exact.solution=alpha_wave"},
      {"dam_break", "exact.solution=rieman"},
      {"sod", "exact.solution=lock_release_open"},
      {"alpha_wave", "right.type=wall"},
      {"alpha_wave", "domain.right=20"},
      {"lock_release_open", "right.equations=[\"u = xdot\", \"xdot = t\"]"},
      {"bump_shock", "left.value=\"0.1 + t\""}};
  for (const auto& change : changes) {
    EXPECT_THROW(until(change.first, {change.second}), InputError) << change.second;
  }
}

}  // namespace
}  // namespace brink
