// Typed gases and layers beside the built-in ones, and fluxes that are not convex.

#include <gmock/gmock.h>

#include <cmath>
#include <random>

#include "brink/solver/solutions.hpp"
#include "brink/systems/own_system.hpp"
#include "systems/custom/eigen_waves.hpp"
#include "systems/custom/speed_bounds.hpp"
#include "terms/examples.hpp"

namespace brink {
namespace {

using Typed = EachPreset;

/// Shock tubes 1 to 5 of Toro (2009), table 6.2.
const std::vector<Keys> shock_tubes{
    {"initial={rho='if(x < 0.3, 1, 0.125)', u='if(x < 0.3, 0.75, 0)', p='if(x < 0.3, 1, 0.1)'}",
     "time.end=0.2"},
    {"time.end=0.15"},
    {"initial={rho=1, u=0, p='if(x < 0.5, 1000, 0.01)'}", "time.end=0.012"},
    {"initial={rho='if(x < 0.4, 5.99924, 5.99242)', u='if(x < 0.4, 19.5975, -6.19633)', p='if(x < "
     "0.4, 460.894, 46.095)'}",
     "time.end=0.035"},
    {"initial={rho=1, u=-19.59745, p='if(x < 0.8, 1000, 0.01)'}", "time.end=0.012"}};

TEST_P(Typed, AGasSolvesTorosProblemsAsWellAsTheBuiltInOne) {
  for (std::size_t k = 0; k < shock_tubes.size(); ++k) {
    Keys keys = shock_tubes[k];
    keys.emplace_back("scheme.theta=1.5");
    const std::vector<State> own = final_fields(example("typed_gas", keys));
    keys.emplace_back("system={name='euler'}");
    const Case problem = example("typed_gas", keys);
    const std::vector<State> built_in = final_fields(problem);
    const Profile exact = builtin_solution({"riemann"}, problem, problem.time.end);
    for (int m = 0; m < 3; ++m) {
      std::array<double, 2> errors{};
      for (int j = 0; j < 200; ++j) {
        const double value = cell_average(exact, 3, j / 200.0, (j + 1) / 200.0)[m];
        errors = {errors[0] + std::abs(own[j][m] - value),
                  errors[1] + std::abs(built_in[j][m] - value)};
      }
      // Near a vacuum, the built-in predictor gains from being in the primitive variables.
      const double most = GetParam() == "fast" && k == 1 ? 2 : 1.5;
      EXPECT_LT(noted(std::to_string(10 * (k + 1) + m), errors[0] / errors[1]), most);
    }
  }
}

TEST_P(Typed, AGasSolvesTheTwoBlastWavesAsWellAsTheBuiltInOne) {
  Keys keys{"initial={rho=1, u=0, p='if(x < 0.1, 1000, if(x > 0.9, 100, 0.01))'}", "time.end=0.038",
            "left.type=wall", "right.type=wall"};
  const std::vector<State> own = final_fields(example("typed_gas", keys));
  keys.emplace_back("system={name='euler'}");
  const std::vector<State> built_in = final_fields(example("typed_gas", keys));
  Case fine = example("typed_gas", keys);
  fine.domain.cells = 3200;
  fine.scheme = Scheme{};
  const std::vector<State> reference = final_fields(fine);
  std::array<double, 2> errors{};
  for (std::size_t j = 0; j < 200; ++j) {
    double value = 0;
    for (std::size_t k = 0; k < 16; ++k) value += reference[16 * j + k][0] / 16;
    errors = {errors[0] + std::abs(own[j][0] - value),
              errors[1] + std::abs(built_in[j][0] - value)};
  }
  EXPECT_LT(noted("ratio", errors[0] / errors[1]), 1.5);
}

TEST_P(Typed, AColdGasImplodesAsNohFound) {
  const std::vector<State> last =
      final_fields(example("typed_gas", {"initial={rho=1, u=-1, p=1e-6}", "left.type=wall",
                                         "time.end=0.6", cells_key(100)}));
  // The shock is at x = 0.12, and ripples run behind it.
  double pressure = 0;
  for (int j = 0; j < 10; ++j) pressure += last[j][2] / 10;
  EXPECT_NEAR(pressure, 1.2, 0.02);
}

TEST_P(Typed, APositivePressureNeedsNoFields) {
  const Case problem = example("typed_gas", {"system.fields=[]", "system.speeds=[]",
                                             "initial={rho=1, m='if(x < 0.5, -2, 2)', E=3}"});
  const State middle = final_fields(problem)[100];
  EXPECT_NEAR(0.4 * (middle[2] - middle[1] * middle[1] / middle[0] / 2), 0.00189, 0.005);
  EXPECT_NEAR(middle[0], 0.02185, 0.02);
}

TEST_P(Typed, ALayerWetsDryGroundAsWellAsBuiltInWater) {
  const double own = final_errors(example("typed_water"), 200).domain.at("h");
  const double built_in =
      final_errors(example("typed_water", {"system={name='shallow_water', gravity='g'}"}), 200)
          .domain.at("h");
  EXPECT_LT(noted("ratio", own / built_in), 1.5);
}

TEST_P(Typed, ALayerStrikesADryWallOnEitherSide) {
  for (const char* depth : {"initial.h=if(x < 5, 0.005, 0)", "initial.h=if(x > 5, 0.005, 0)"}) {
    const Keys keys{depth, "exact={}", "time.end=30", cells_key(100)};
    Simulation own(example("typed_water", keys));
    Simulation built_in(example("typed_water", {keys[0], keys[1], keys[2], keys[3],
                                                "system={name='shallow_water', gravity='g'}"}));
    EXPECT_NEAR(finish(own).totals[0], 0.025, 1e-15);
    finish(built_in);
    EXPECT_LT(mean_difference(own, built_in, 0), 0.005 / 200);
  }
}

TEST_P(Typed, FieldsWithNoInverseFormulaAreSearchedFor) {
  const Simulation artery(example(
      "tapered_artery", {"system.define.p=1e3*((a/a0)^10 - (a/a0)^-1.5)", "initial.p=-500"}));
  EXPECT_LT(farthest(cell_fields(artery), 0, -500), 1e-7);
  const Simulation gas(example("typed_gas", {"system.define.T=p/rho/287", "system.define.M=u/c",
                                             "system.fields=['T', 'M', 'p']",
                                             "initial={T=300, M=0, p=1e7}", cells_key(10)}));
  EXPECT_NEAR(gas.conserved(0)[0], 1e7 / 287 / 300, 1e-9);
}

/// Water over a bump, with every optional member.
struct CompiledLayer {
  static constexpr std::array names{"h", "q"};
  static constexpr std::array fields{"h", "u"};
  static constexpr const char* dry = "h";

  template <class Real>
  std::array<Real, 2> flux(const std::array<Real, 2>& q, const Real&, const Real&) const {
    return {q[1], q[1] * q[1] / q[0]};
  }
  template <class Real>
  std::array<Real, 2> speeds(const std::array<Real, 2>& q, const Real&, const Real&) const {
    return {q[1] / q[0] - sqrt(q[0]), q[1] / q[0] + sqrt(q[0])};
  }
  using Pair = std::array<Expr, 2>;
  static std::map<std::string, Expr> define(const Pair& q) { return {{"u", q[1] / q[0]}}; }
  static Pair stiff(const Pair& q, const Expr&, const Expr&) { return {0.0, -(q[1] / q[0])}; }
  static Pair products(const Pair& q, const Expr& x, const Expr&, const auto& dx) {
    return {0.0, -q[0] * dx(q[0] + sin(x))};
  }
  static Pair balance(const Pair& q, const Expr& x, const Expr&) {
    return {q[1], pow(q[1] / q[0], 2.0) / 2.0 + q[0] + sin(x)};
  }
};

TEST_P(Typed, ACompiledSystemHasTheSameTerms) {
  const std::string text = R"x(
      system = { name = 'custom', conserved = ['h', 'q'], fields = ['h', 'u'], dry = 'h', define = { u = 'q/h' }, flux = ['q', 'q*q/h'], speeds = ['u - sqrt(h)', 'u + sqrt(h)'], source = [0, '-h*dx(h + sin(x))'], stiff = [0, '-u'], balance = ['q', 'u^2/2 + h + sin(x)'] }
      domain = { right = 2, cells = 40 }
      initial = { h = 'if(x < 0.5, 1, 0)', u = 0 }
      left.type = 'wall'
      right.type = 'wall'
      time.end = 1)x";
  Simulation own(typed(text));
  Simulation compiled(
      parse_case(text, "case.toml", {preset_key(GetParam())}, make_system(CompiledLayer{})));
  finish(own);
  finish(compiled);
  EXPECT_GT(own.fields(15)[0], 0.01);
  EXPECT_LT(mean_difference(own, compiled, 0), 1e-12);
}

/// The mean error of one equation's Riemann problem, against Osher's formula.
double riemann_error(const Case& problem, const std::function<double(double)>& flux, double left,
                     double right) {
  Simulation simulation(problem);
  finish(simulation);
  double sum = 0;
  for (std::int64_t j = 0; j < problem.domain.cells; ++j) {
    const double speed = centre_of(simulation, j) / problem.time.end;
    const auto cost = [&](double q) { return (flux(q) - speed * q) * (right - left); };
    double best = left;
    for (int k = 1; k <= 4000; ++k)
      best = std::min(best, std::lerp(left, right, k / 4000.0),
                      [&](double a, double b) { return cost(a) < cost(b); });
    sum += std::abs(simulation.fields(j)[0] - best);
  }
  return sum / static_cast<double>(problem.domain.cells);
}

TEST_P(Typed, AFluxThatIsNotConvexTendsToTheEntropySolution) {
  struct Problem {
    std::string flux;
    std::string slope;
    double left, right, time;
  };
  for (const Problem& one : std::vector<Problem>{
           {"s^2/(s^2 + (1 - s)^2/2)", "s*(1 - s)/(s^2 + (1 - s)^2/2)^2", 1, 0, 0.3},
           {"(s^2 - 1)*(s^2 - 4)/4", "s^3 - 2.5*s", -3, 3, 0.04},
           {"if(s < 0.5, s*(1 - s)/4, s^2/2 - s/2 + 3/16)", "if(s < 0.5, 0.25 - s/2, s - 0.5)", 1,
            0, 1},
           {"sin(s)", "cos(s)", 0.785, 11, 0.3}}) {
    const Program program({parse_formula({one.flux}, {.names = {{"s", Expr::variable("s")}}})},
                          {"s"});
    const auto flux = [&](double s) {
      double value = 0;
      program(&s, &value);
      return value;
    };
    // These speeds hold at each state, but miss the waves between two.
    const auto error = [&](int cells) {
      return riemann_error(typed(R"x(
          system = { name = 'custom', conserved = ['s'], flux = ['<F>'], speeds = ['<C>', '<C>'] }
          domain = { left = -1, cells = 1 }
          initial.s = 'if(x < 0, <L>, <R>)'
          left.type = 'nonreflecting'
          right.type = 'nonreflecting'
          time.end = '<T>')x",
                                 {cells_key(cells)},
                                 {{"F", one.flux},
                                  {"C", one.slope},
                                  {"L", digits(one.left)},
                                  {"R", digits(one.right)},
                                  {"T", digits(one.time)}}),
                           flux, one.left, one.right);
    };
    EXPECT_GT(noted(one.flux, observed_order(error(50), error(800), 16)), 0.75) << one.flux;
  }
}

INSTANTIATE_TEST_SUITE_P(, Typed, each_preset, by_name);

TEST(SpeedBounds, HoldAllRealSpeedsAndLittleMore) {
  std::mt19937 dice(13);  // NOLINT(bugprone-random-generator-seed): the test must repeat.
  std::uniform_real_distribution<double> any(-1, 1);
  for (int trial = 0; trial < 200; ++trial) {
    // A symmetric matrix, in units far from 1.
    const int n = 3 + trial % 6;
    Jacobian a{};
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j <= i; ++j) a[i][j] = a[j][i] = any(dice) + (i == j ? 5 : 0);
    }
    Formulas matrix(n);
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < n; ++j) matrix[i].emplace_back(a[i][j] * std::pow(100.0, i - j));
    }
    const SpeedBounds bounds(matrix);
    const auto [slowest, fastest] = speed_range(n, a).value();
    const double low = bounds.slowest.constant().value();
    const double high = bounds.fastest.constant().value();
    EXPECT_LE(low, slowest + 1e-12);
    EXPECT_GE(high, fastest - 1e-12);
    EXPECT_LT(high - low, 1.25 * (fastest - slowest));
  }
}

}  // namespace
}  // namespace brink
