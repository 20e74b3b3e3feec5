// Orders of accuracy on smooth solutions, in the cells and at the ends.

#include <gmock/gmock.h>
#include <algorithm>

#include <cmath>

#include "support/smooth.hpp"

namespace brink {
namespace {

double wave_speed(double x, double t) { return (std::sqrt(t * t + 4 * x) - t) / 2; }
double wave_depth(double x, double t) { return std::pow((wave_speed(x, t) + 2) / 3, 2); }

/// Constant along the path of a particle in the simple wave.
double particle_label(double x, double t) {
  const double speed = wave_speed(x, t);
  return t * std::pow(speed + 2, 3) + speed * speed * (1.5 * speed * speed + 8 * speed + 12);
}

/// Shallow water with drag, and the force that makes a sine wave solve it.
Case forced_wave(const Keys& keys) {
  return typed_case(R"(
      domain.cells = 20
      initial = { h = '1 + sin(3*x)/5', q = '(1 + sin(3*x)/5)/3 - 0.1' }
      left.equations = ['q = <Q>']
      right.equations = ['h = <H>']
      time.end = 2
      exact = { h = '<H>', q = '<Q>' }
      [system]
      name = 'custom'
      conserved = ['h', 'q']
      flux = ['q', 'q^2/h + h^2/2']
      source = [0, '<Q> - q + (2*<U> - 3*<U>^2 + 3*<H> - 1/3)*cos(3*x - t)/5']
      speeds = ['q/h - sqrt(h)', 'q/h + sqrt(h)'])",
                    keys, {{"H", "1 + sin(3*x - t)/5"}, {"Q", "<H>/3 - 0.1"}, {"U", "<Q>/<H>"}});
}

/// With gamma = 3 and p = rho^3/3, both A = u + rho and B = u - rho obey Burgers' equation.
Case crossing_gas_waves(const Keys& keys) {
  return typed_case(R"(
      system = { name = 'euler', gamma = 3 }
      domain = { left = 1, right = 3, cells = 20 }
      initial.rho = '(sqrt(x) + sqrt(4 - x))/2'
      initial.u = '(sqrt(x) - sqrt(4 - x))/2'
      initial.p = '(sqrt(x) + sqrt(4 - x))^3/24'
      left.equations = ['xdot = sin(t)/5', 'p = <R>^3/3']
      right.equations = ['xdot = -t/10', 'u = (<A> + <B>)/2']
      time.end = 1
      exact = { rho = '<R>', u = '(<A> + <B>)/2', p = '<R>^3/3' })",
                    keys,
                    {{"A", "(sqrt(t^2 + 4*x) - t)/2"},
                     {"B", "(t - sqrt(t^2 + 4*(4 - x)))/2"},
                     {"R", "(<A> - <B>)/2"}});
}

class Order : public ForEachName {
 protected:
  using Measure = std::function<double(const Simulation&)>;

  static bool high() { return GetParam() == "high_order"; }

  /// Checks the order in the cells, at both ends and of `extra`, which is taken after the run.
  static void expect_order(Case (*make)(const Keys&), Keys keys, const Measure& extra = {},
                           std::pair<int, int> high_cells = {20, 160}) {
    keys.push_back(preset_key(GetParam()));
    Case problem = make(keys);
    const auto errors = [&](int cells) {
      problem.domain.cells = cells;
      Simulation simulation(problem);
      auto peaks = peak_errors(simulation, problem.time.end);
      finish(simulation);
      if (extra) peaks["extra"] = extra(simulation);
      return peaks;
    };
    const auto [few, many] = high() ? high_cells : std::pair{40, 320};
    const auto coarse = errors(few);
    const auto fine = errors(many);
    for (const auto& [place, error] : coarse) {
      EXPECT_GE(noted(place, observed_order(error, fine.at(place), 1.0 * many / few)),
                high() ? 3.8 : 1.8)
          << place << ": " << error << ", then " << fine.at(place);
    }
  }

  /// The right end must follow a particle. The errors of space and time in its position cancel at
  /// some resolution, which `coarse` must be well away from.
  static void expect_particle_path(Keys keys, int coarse) {
    keys.push_back(preset_key(GetParam()));
    Case problem = simple_wave(keys);
    const auto drift = [&](int cells) {
      problem.domain.cells = cells;
      Simulation simulation(problem);
      return particle_label(finish(simulation).ends[right_side].x, 1) - particle_label(2.25, 0);
    };
    EXPECT_GE(noted("position", observed_order(drift(coarse), drift(320), 320.0 / coarse)),
              high() ? 3.8 : 1.8);
  }
};

TEST_P(Order, MovingEndWithANonlinearAlgebraicLaw) {
  expect_order(simple_wave, {nonlinear_front});
  expect_particle_path({nonlinear_front}, high() ? 10 : 160);
}

TEST_P(Order, MovingEndWithADifferentialLaw) {
  // A particle's acceleration is -h_x.
  const Keys keys{"right.equations=['u = xdot', 'dt(xdot) = (h^2 - <H>^2)/2 - <Hx>']",
                  "right.xdot=1/3"};
  expect_order(simple_wave, keys);
  expect_particle_path(keys, 160);
}

TEST_P(Order, EndWithAState) {
  expect_order(simple_wave,
               {"right.states={level = '49/36'}",
                "right.equations=['h = level', 'dt(level) = h*u - <H>*<U> - <L>*<Hx>']"},
               [](const Simulation& simulation) {
                 return simulation.sample().ends[right_side].states.at(0) - wave_depth(2.25, 1);
               });
}

TEST_P(Order, EndWithAGradient) {
  const std::string law = "right.equations=['h + dx(h)/2 = <H> + <Hx>/2']";
  if (high()) return expect_order(simple_wave, {law});
  const Case problem = simple_wave({law, preset_key(GetParam())});
  // The slope of a line is only a first-order gradient, which a second-order scheme must admit.
  EXPECT_THAT(Simulation(problem).notices(),
              testing::Contains(testing::HasSubstr("limits the order of accuracy to 1")));
  EXPECT_GT(observed_order(peak_errors(problem, 40).at("right"),
                           peak_errors(problem, 160).at("right"), 4),
            0.9);
}

TEST_P(Order, GaugesOnAMovingDomain) {
  const Keys keys{"output.gauges=[0.505, 0.7, 1, 1.3, 1.9, 2.3, 2.495, 2.6]",
                  "right.equations=['h = <H>', 'xdot = t/2']"};
  const Measure gauge_error = [](const Simulation& simulation) {
    const auto& places = simulation.problem().output.gauges;
    const auto gauges = simulation.sample().gauges;
    double error = 0;
    for (std::size_t k = 0; k < places.size(); ++k) {
      const std::optional<State>& gauge = gauges.at(k);
      EXPECT_EQ(gauge.has_value(), places[k] < 2.5);
      if (gauge) error = worst(error, std::abs((*gauge)[0] - wave_depth(places[k], 1)));
    }
    return error;
  };
  // On coarser cells the errors of space and time partly cancel at the moving end.
  expect_order(simple_wave, keys, gauge_error, {80, 320});
}

TEST_P(Order, EventTime) {
  // L = 1.25 reaches x = 2.25 at t = 0.55.
  const Keys keys{
      "right={start = 'a', modes.b.equations = ['h = <H>'], modes.a = {type = 'nonreflecting', "
      "switch = [{when = 'h < (3.25/3)^2', to = 'b'}]}}"};
  expect_order(simple_wave, keys,
               [](const Simulation& simulation) { return simulation.events().at(0).time - 0.55; });
}

TEST_P(Order, StretchedGrid) {
  expect_order(simple_wave, {"domain.faces=(exp(s) - 1)/(exp(1) - 1)"});
}

TEST_P(Order, SourceTerm) { expect_order(forced_wave, {}); }

TEST_P(Order, SourceTermOnAMovingStretchedGrid) {
  expect_order(forced_wave,
               {"left.equations=['q = <Q>', 'xdot = -sin(t)/5']",
                "right.equations=['h = <H>', 'xdot = cos(2*t)/4']", "domain.faces=s*(2 + s)/3"});
}

TEST_P(Order, GasBetweenTwoMovingEnds) { expect_order(crossing_gas_waves, {}); }

INSTANTIATE_TEST_SUITE_P(, Order, testing::Values("default", "fast", "high_order"), by_name);

TEST(HighOrder, AlphaWaveConvergesAtFourthOrderUpToTheEnds) {
  const Case problem = bundled_case("alpha_wave", {preset_key("high_order")});
  const Errors coarse = final_errors(problem, 25);
  const Errors fine = final_errors(problem, 200);
  EXPECT_LE(noted("error", fine.domain.at("h")), 1e-10);
  EXPECT_GE(noted("order", observed_order(coarse.domain.at("h"), fine.domain.at("h"), 8)), 3.8);
  EXPECT_GE(noted("left", observed_order(coarse.left.at("u"), fine.left.at("u"), 8)), 3.8);
  EXPECT_GE(noted("right", observed_order(coarse.right.at("h"), fine.right.at("h"), 8)), 3.8);
}

/// Compares the last of 100 spans with the second, by when the error has filled the domain.
void expect_no_growth(const std::string& name, Case problem, double span) {
  problem.time.end = 100 * span;
  Simulation simulation(problem);
  simulation.advance_to(span);
  const auto early = peak_errors(simulation, 2 * span);
  simulation.advance_to(99 * span);
  for (const auto& [place, late] : peak_errors(simulation, 100 * span)) {
    EXPECT_LT(noted(name + place, late / early.at(place)), 1.5) << name << place;
  }
}

TEST(HighOrder, ErrorDoesNotGrowInARunAHundredTimesLonger) {
  const Keys keys{preset_key("high_order"), cells_key(20), "output={}"};
  expect_no_growth("alpha_", bundled_case("alpha_wave", keys), 4);
  expect_no_growth("forced_", forced_wave({preset_key("high_order"), cells_key(12)}), 2 * M_PI);
}

void expect_no_growth_up_to(int finest) {
  // The rounding of some 10,000 steps.
  constexpr double round_off = 1e-12;
  const std::string high = preset_key("high_order");
  const std::map<std::string, Case> problems{{"alpha_", bundled_case("alpha_wave", {high})},
                                             {"gas_", crossing_gas_waves({high})},
                                             {"simple_", simple_wave({high})}};
  for (const auto& [name, problem] : problems) {
    double last = 1;
    for (int cells = 100; cells <= finest; cells *= 2) {
      double error = 0;
      for (const auto& peak : peak_errors(problem, cells)) error = worst(error, peak.second);
      EXPECT_LT(noted(name + std::to_string(cells), error), std::max(last, round_off)) << name;
      last = error;
    }
  }
}

TEST(HighOrder, ErrorDoesNotGrowUnderRefinement) { expect_no_growth_up_to(400); }
TEST(HighOrder, DISABLED_ErrorDoesNotGrowUpTo3200Cells) { expect_no_growth_up_to(3200); }

}  // namespace
}  // namespace brink
