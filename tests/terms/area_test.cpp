// Channels of varying width, nozzles, cylinders and spheres.

#include <algorithm>
#include <cmath>

#include "base/root.hpp"
#include "terms/examples.hpp"

namespace brink {
namespace {

using Areas = EachPreset;

TEST_P(Areas, SedovsShockIsWhereItShouldBeAndEnergyIsConserved) {
  const std::vector<std::pair<Keys, double>> blasts{
      {{"parameters={dimensions=1, sphere=1, energy=0.0673185, core=0.02}"}, 0.5},
      {{"parameters={dimensions=2, sphere='2*pi', energy=0.311357, core=0.02}"}, 0.75},
      {{}, 1}};
  for (auto [keys, radius] : blasts) {
    keys.push_back(cells_key(480));
    Simulation blast(example("sedov", keys));
    const double energy = blast.sample().totals[2];
    const Sample last = finish(blast);
    const std::vector<State> cells = cell_fields(blast);
    int shock = 1;  // The face at which the density falls most.
    const auto fall = [&](int face) { return cells[face - 1][0] - cells[face][0]; };
    for (int face = 2; face < 480; ++face) shock = fall(face) > fall(shock) ? face : shock;
    const std::string name = "radius " + digits(radius);
    EXPECT_NEAR(noted(name, blast.face(shock) / radius), 1, 0.015);
    EXPECT_LT(noted("energy at " + name, std::abs(last.totals[2] / energy - 1)), 1e-13);
  }
}

TEST_P(Areas, ARadialCurrentTendsToItsSimilaritySolution) {
  Simulation current(example("lock_release_radial", {"time.end=1e6", "output={}", cells_key(100)}));
  const double volume = current.sample().totals[0];
  double before = 1;
  // Waves run to and fro in it, and die away slowly.
  for (const double t : {1e2, 1e4, 1e6}) {
    current.advance_to(t);
    const double gap = std::abs(current.sample().ends[right_side].x / std::sqrt(t) / 1.72082 - 1);
    EXPECT_LT(noted(digits(t), gap), 0.5 * before);
    before = gap;
  }
  EXPECT_LT(before, 1e-3);
  EXPECT_NEAR(current.sample().totals[0] / volume, 1, 1e-13);
}

/// The bundled nozzle's steady pressure, for gamma = 1.4.
double nozzle_pressure(double x) {
  const auto area = [](double at) { return 1 + 2.2 * std::pow(at - 1.5, 2); };
  const auto warmth = [](double mach) { return 1 + 0.2 * mach * mach; };
  const auto mach_at = [&](double ratio, double from) {
    return root_between([&](double m) { return std::pow(warmth(m) / 1.2, 3) / m - ratio; }, from, 1,
                        1e-14);
  };
  // The share of its total pressure that the gas keeps through a shock at `shock`.
  const auto kept = [&](double shock) {
    const double square = std::pow(mach_at(area(shock), 10), 2);
    return std::pow(6 * square / (square + 5), 3.5) * std::pow(6 / (7 * square - 1), 2.5);
  };
  const auto behind = [&](double shock, double at) {
    return kept(shock) * std::pow(warmth(mach_at(area(at) * kept(shock), 1e-3)), -3.5);
  };
  const double shock =
      root_between([&](double at) { return behind(at, 3) - 0.6784; }, 1.6, 3, 1e-12);
  return x > shock ? behind(shock, x)
                   : std::pow(warmth(mach_at(area(x), x < 1.5 ? 1e-3 : 10)), -3.5);
}

TEST_P(Areas, ANozzleWithAShockConvergesToItsExactSolution) {
  std::vector<double> errors;
  for (const int cells : {40, 160}) {
    Simulation nozzle(example("nozzle", {cells_key(cells)}));
    finish(nozzle);
    double sum = 0;
    for (int j = 0; j < cells; ++j)
      sum += std::abs(nozzle.fields(j)[2] - nozzle_pressure(centre_of(nozzle, j)));
    errors.push_back(noted(std::to_string(cells), sum / cells));
  }
  EXPECT_GT(observed_order(errors[0], errors[1], 4), 0.9);
  EXPECT_LT(errors[1], 0.55 / 160);  // That of a shock which is one cell out of place.
}

const std::string vessel = R"(
    domain = { cells = 30, area = '<A>' }
    left.type = 'wall'
    right.type = 'wall'
    time.end = 0.5)";
const std::vector<Keys> fluids_at_rest{
    {"system={name='euler'}", "initial={rho='1 + x', u=0, p=1}"},
    {"system={name='shallow_water', gravity=1, bed='sin(5*x)/4'}", "initial={h='1 - bed', u=0}"},
    {"system={name='custom', conserved=['h', 'q'], flux=['q', 'q^2/h'], source=[0, '-dx(h^2/2)']}",
     "initial={h=1, q=0}"}};

TEST_P(Areas, KeepAFluidAtRest) {
  for (const Keys& fluid : fluids_at_rest) {
    for (const char* area : {"4*pi*x^2", "1 - x", "exp(sin(9*x))", "if(x < 0.41, 1, 7)"})
      EXPECT_LT(farthest(final_fields(typed(vessel, fluid, {{"A", area}})), 1), 1e-13)
          << fluid[0] << area;
  }
}

TEST_P(Areas, KeepItAtRestWhileAnOpenEndMovesThroughIt) {
  for (Keys fluid : fluids_at_rest) {
    fluid.emplace_back("right={type='nonreflecting', equations=['xdot = 0.4*cos(5*t)']}");
    if (fluid[0].find("bed") != std::string::npos) fluid.insert(fluid.end(), {"system.bed=0"});
    EXPECT_LT(farthest(final_fields(typed(vessel, fluid, {{"A", "x^2"}})), 1), 1e-13) << fluid[0];
  }
}

TEST_P(Areas, APistonConservesMassAndDoesItsWork) {
  Simulation sphere(typed(
      vessel,
      {fluids_at_rest[0][0], fluids_at_rest[0][1], "right={equations=['u = xdot', 'xdot = -t']}"},
      {{"A", "x^2"}}));
  const Sample first = sphere.sample();
  const Sample last = finish(sphere);
  EXPECT_NEAR(last.totals[0] / first.totals[0], 1, 1e-13);
  EXPECT_LT(last.ends[right_side].crossed[2], -0.1);
  EXPECT_NEAR(last.totals[2] - first.totals[2], -last.ends[right_side].crossed[2], 1e-13);
}

TEST_P(Areas, AreAlikeFromBothSides) {
  const auto run = [](const char* side, const char* domain) {
    auto blast = std::make_unique<Simulation>(
        typed(vessel,
              {"system={name='euler'}", "initial={rho=1, u=0, p='if(abs(x) < 0.3, 9, 1)'}", domain,
               std::string(side) + "={type='nonreflecting'}"},
              {{"A", "1"}}));
    finish(*blast);
    return blast;
  };
  EXPECT_LT(mirror_difference(*run("right", "domain={cells=30, area='x^2'}"),
                              *run("left", "domain={left=-1, right=0, cells=30, area='x^2'}")),
            1e-10);
}

TEST_P(Areas, AStepKeepsAGassEntropyAndEnthalpy) {
  // The back pressure is that of about Mach 0.44.
  const double warmth = (5 + 0.04) / (5 + 0.4384 * 0.4384);
  const std::vector<State> cells =
      final_fields(typed(vessel,
                         {"system={name='euler'}", "initial={rho=1.4, u=0.2, p=1}", "time.end=60",
                          "left={type='reservoir', pressure='1.008^3.5', density='1.4*1.008^2.5'}",
                          "right={type='pressure', value=" + digits(std::pow(warmth, 3.5)) + "}"},
                         {{"A", "if(x < 0.51, 2, 1)"}}));
  for (const State& cell : cells) {
    const auto& [rho, u, p] = std::tie(cell[0], cell[1], cell[2]);
    EXPECT_NEAR(p / std::pow(rho / 1.4, 1.4), 1, 1e-6);
    EXPECT_NEAR(3.5 * p / rho + u * u / 2, 2.52, 1e-6);
  }
}

INSTANTIATE_TEST_SUITE_P(, Areas, each_preset, by_name);

}  // namespace
}  // namespace brink
