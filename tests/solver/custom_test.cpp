// Systems typed in the case file.

#include <gmock/gmock.h>

#include <cmath>

#include "brink/case/case_file.hpp"
#include "brink/systems/balance_law.hpp"
#include "support/runs.hpp"

namespace brink {
namespace {

using testing::AllOf;
using testing::HasSubstr;

const std::string water_speeds = "system.speeds=['u - sqrt(h)', 'u + sqrt(h)']";

/// Water behind a front, natively and then as typed.
std::pair<Case, Case> two_waters(const std::string& depth, Keys keys, bool speeds) {
  const std::string common = R"(
      domain.cells = 100
      left.equations = ['u = 0']
      right.equations = ['u = xdot', 'dt(xdot) = h^2 - 1/4']
      time.end = 0.6)";
  keys.push_back("initial.h=" + depth);
  Keys native = keys;
  native.insert(native.end(), {"system={name = 'shallow_water', gravity = 1}", "initial.u=0"});
  keys.insert(keys.end(), {"system={name = 'custom', conserved = ['h', 'q'], define.u = 'q/h', "
                           "flux = ['q', 'q*u + h^2/2']}",
                           "initial.q=0"});
  if (speeds) keys.push_back(water_speeds);
  return {typed_case(common, native), typed_case(common, keys)};
}

/// The order at which the two forms approach each other.
double order_of_agreement(const std::string& depth, const std::string& preset, bool speeds,
                          int finest) {
  const auto difference = [&](int cells) {
    const auto [native_case, typed] =
        two_waters(depth, {preset_key(preset), cells_key(cells)}, speeds);
    Simulation native(native_case);
    Simulation custom(typed);
    const double gap = finish(native).ends[right_side].x - finish(custom).ends[right_side].x;
    return std::abs(gap) + mean_difference(native, custom, 0) + mean_difference(native, custom, 1);
  };
  const double fine = noted(speeds ? "with_speeds" : "from_jacobian", difference(finest));
  return observed_order(difference(finest / 4), fine, 4);
}

using Custom = ForEachName;

TEST_P(Custom, WaterConvergesToTheNativeSystemInSmoothFlow) {
  for (const bool speeds : {true, false}) {
    const double order = order_of_agreement("0.5 + cos(pi*x/2)^8/20", GetParam(), speeds, 200);
    EXPECT_GT(noted("order", order), GetParam() == "high_order" ? 3.8 : 1.8) << speeds;
  }
}

TEST_P(Custom, WaterConvergesToTheNativeSystemAcrossABore) {
  for (const bool speeds : {true, false}) {
    const double order = order_of_agreement("if(x < 0.7, 1, 0.5)", GetParam(), speeds, 800);
    EXPECT_GT(noted("order", order), 0.8) << speeds;
  }
}

void expect_full_order(const Case& problem, const std::string& preset) {
  const Errors coarse = final_errors(problem, 40);
  const Errors fine = final_errors(problem, 160);
  ASSERT_FALSE(coarse.domain.empty());
  for (const auto& [field, error] : coarse.domain) {
    EXPECT_GT(noted(field, observed_order(error, fine.domain.at(field), 4)),
              preset == "high_order" ? 3.8 : 1.8)
        << field;
  }
}

TEST_P(Custom, RepeatedEigenvaluesKeepTheOrder) {
  // The waves a - b and b - c share the speed 1, and a + b + c has the speed -1/2.
  const Case problem = typed_case(R"(
      domain.cells = 40
      initial = { a = 'sin(2*x) + exp(x)', b = 'cos(x) - sin(2*x) + exp(x)', c = 'exp(x) - cos(x)' }
      left.equations = ['a - b = <A> - <B>', 'b - c = <B> - <C>']
      right.equations = ['a = <A>']
      time.end = 1
      exact = { a = '<A>', b = '<B>', c = '<C>' }
      [system]
      name = 'custom'
      conserved = ['a', 'b', 'c']
      define.half = '(a + b + c)/2'
      flux = ['a - half', 'b - half', 'c - half'])",
                                  {preset_key(GetParam())},
                                  {{"A", "sin(2*(x - t)) + exp(x + t/2)"},
                                   {"B", "cos(x - t) - sin(2*(x - t)) + exp(x + t/2)"},
                                   {"C", "exp(x + t/2) - cos(x - t)"}});
  expect_full_order(problem, GetParam());
}

TEST_P(Custom, CrossingEigenvaluesKeepTheOrder) {
  // The speed 1/2 + t of a + b passes the speed 1 of a - b.
  const Case problem =
      typed_case(R"(
      domain.cells = 40
      initial = { a = 'sin(2*x) + exp(x)', b = 'sin(2*x) - exp(x)' }
      left.equations = ['a = <P> + <M>', 'b = <P> - <M>']
      right.type = 'nonreflecting'
      time.end = 1
      exact = { a = '<P> + <M>', b = '<P> - <M>' }
      [system]
      name = 'custom'
      conserved = ['a', 'b']
      define = { sum = '(0.5 + t)*(a + b)/2', gap = '(a - b)/2' }
      flux = ['sum + gap', 'sum - gap'])",
                 {preset_key(GetParam())}, {{"P", "sin(2*x - t - t^2)"}, {"M", "exp(x - t)"}});
  expect_full_order(problem, GetParam());
}

TEST_P(Custom, EightFieldsKeepTheOrder) {
  // Four pairs obey the wave equation, with speeds from 1/4 to 1.
  std::string names;
  std::string fluxes;
  std::string inflow;
  std::string outflow;
  Keys keys{preset_key(GetParam()), "system.name=custom"};
  for (const std::string k : {"1", "2", "3", "4"}) {
    const std::string p = "p" + k;
    const std::string v = "v" + k;
    const std::string wave = "sin(2*x - t*" + k + "/2)";
    names += std::string("'").append(p).append("', '").append(v).append("', ");
    for (const std::string& field : {v, p}) {
      fluxes += std::string("'").append(field).append("*").append(k).append("/4', ");
      keys.push_back("initial." + field + "=sin(2*x)");
      keys.push_back(std::string("exact.").append(field).append("=").append(wave));
    }
    inflow += std::string("'").append(p).append(" = ").append(wave).append("', ");
    outflow += std::string("'").append(v).append(" = ").append(wave).append("', ");
  }
  keys.insert(keys.end(), {"system.conserved=[" + names + "]", "system.flux=[" + fluxes + "]",
                           "left.equations=[" + inflow + "]", "right.equations=[" + outflow + "]"});
  expect_full_order(typed_case("domain.cells = 40\ntime.end = 1", keys), GetParam());
}

TEST_P(Custom, FluxThatDependsOnPlaceKeepsTheOrder) {
  const Case problem =
      typed_case(R"(
      system = { name = 'custom', conserved = ['a'], flux = ['(1 + x)*a'] }
      domain.cells = 40
      initial.a = 'sin(1 + x)'
      left.equations = ['a = <A>']
      right = { type = 'nonreflecting', equations = ['xdot = sin(t)/2'] }
      time.end = 1
      exact.a = '<A>')",
                 {preset_key(GetParam())}, {{"A", "exp(-t)*sin((1 + x)*exp(-t))"}});
  expect_full_order(problem, GetParam());
}

INSTANTIATE_TEST_SUITE_P(, Custom, testing::Values("default", "fast", "high_order"), by_name);

/// The wave speeds are the square roots of `square`.
Case waves_with(const std::string& square, const std::string& ends) {
  return typed_case(R"(
      system = { name = 'custom', conserved = ['a', 'b'], flux = ['b', '<S>*a'] }
      domain.cells = 50
      initial = { a = 'sin(2*pi*x)', b = 0 }
      time.end = 1)",
                    {"left.type=" + ends, "right.type=" + ends}, {{"S", square}});
}

TEST(NotHyperbolic, InitialStateIsRefusedWithItsPlace) {
  EXPECT_THAT(refusal([] { return waves_with("if(abs(x - 0.65) < 0.04, -1, 1)", "periodic"); }),
              AllOf(HasSubstr("not hyperbolic"), HasSubstr("x = 0.6"), HasSubstr("initial")));
}

TEST(NotHyperbolic, LaterStateStopsTheRunWhereAndWhenItArises) {
  for (const auto& [square, ends, place] :
       {std::tuple{"0.5 + 4*(x - 0.55)^2 - t", "periodic", "x = 0.5"},
        {"1.5 - x - t", "nonreflecting", "right end"}}) {
    Simulation simulation(waves_with(square, ends));
    EXPECT_THAT(failure(simulation),
                AllOf(HasSubstr("not hyperbolic"), HasSubstr("t = 0."),
                      testing::AnyOf(HasSubstr(place), HasSubstr("x = 0.99"))));
    EXPECT_NEAR(simulation.time(), 0.5, 0.02);
  }
}

TEST(OwnSystem, SaysWhenOneOfItsNamesHidesAParameter) {
  const Expr q = Expr::variable("q");
  const std::shared_ptr<const System> system =
      formula_system({.conserved = {"q"}, .flux = {q}, .defined = {{"p", 2.0 * q}}});
  const auto notices = [&](const std::string& parameter) {
    const std::string text = R"(domain = { cells = 10 }
initial = { q = "1" }
left = { equations = ["p = 2"] }
right = { type = "nonreflecting" }
time = { end = 1 }
[parameters]
)" + parameter + " = 3";
    return Simulation(parse_case(text, "a.toml", {}, system)).notices();
  };
  EXPECT_THAT(notices("p"), testing::ElementsAre(testing::HasSubstr("'p' hides the parameter")));
  EXPECT_THAT(notices("p0"), testing::IsEmpty());
}

}  // namespace
}  // namespace brink
