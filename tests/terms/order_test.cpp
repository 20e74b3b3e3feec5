// A manufactured wave, with an area, a source and a product, converges at full order up to the
// ends.

#include "support/smooth.hpp"
#include "terms/examples.hpp"

namespace brink {
namespace {

/// The wave travels at 2/3, so its rate is -2/3 of its gradient.
const std::map<std::string, std::string> wave{
    {"H", "(2 + 0.3*sin(3*x - 2*t))"},
    {"U", "(0.3 + 0.2*cos(3*x - 2*t))"},
    {"A", "(1 + x/2 + 0.3*sin(2*x))"},
    {"MASS", "-2/3*dx(<H>) + dx(<A>*<H>*<U>)/<A>"},
    {"FORCE", "-2/3*dx(<H>*<U>) + dx(<A>*<H>*<U>^2)/<A> + <H>*dx(<H>)"},
    {"PRODUCT", "(<H>*dx(<U>) - h*dx(u))/5 + <U> - u"}};

const std::string channel = R"(
    system = { name = 'shallow_water', gravity = 1, source = ['<MASS>', '<FORCE>'] }
    domain = { cells = 20, area = '<A>' }
    initial = { h = '<H>', u = '<U>' }
    exact = { h = '<H>', u = '<U>' }
    left.equations = ['u = <U>']
    right.equations = ['h = <H>']
    time.end = 0.5)";
const std::string typed_channel =
    "system={name='custom', conserved=['h', 'q'], define={u='q/h'}, fields=['h', 'u'], "
    "flux=['q', 'q*u'], source=['<MASS>', '<FORCE> - h*dx(h) + <PRODUCT>']}";
const std::string moving = "right.equations=['h = <H>', 'xdot = 0.3*cos(t)']";

class Orders : public EachPreset {
 protected:
  static void expect_full_order(const Keys& keys) {
    const Case problem = typed(channel, keys, wave);
    // Minmod clips the crests that pass the ends, which scatters its errors on coarse grids.
    const int cells = high() ? 40 : GetParam() == "fast" ? 320 : 160;
    const auto coarse = peak_errors(problem, cells);
    for (const auto& [place, error] : peak_errors(problem, 2 * cells))
      EXPECT_GT(noted(place, observed_order(coarse.at(place), error, 2)), high() ? 4 : 1.85)
          << place;
  }
};

TEST_P(Orders, Typed) { expect_full_order({typed_channel}); }
TEST_P(Orders, TypedWithAMovingEnd) { expect_full_order({typed_channel, moving}); }
TEST_P(Orders, TypedOnAStretchedGrid) {
  expect_full_order({typed_channel, "domain.faces=s + sin(pi*s)/10"});
}
TEST_P(Orders, WaterWithAMovingEnd) { expect_full_order({moving}); }
TEST_P(Orders, WaterOverABed) {
  expect_full_order({"system.bed=sin(4*x)/5", "system.source=['<MASS>', '<FORCE> + <H>*dx(bed)']"});
}
TEST_P(Orders, WaterWithAProduct) {
  expect_full_order({"system.source=['<MASS>', '<FORCE> + <PRODUCT>']"});
}
TEST_P(Orders, WaterWithAResolvedStiffSource) {
  expect_full_order({"system.stiff=[0, '3*(<U>^2 - u^2)']"});
}

TEST_P(Orders, TypedWithABalance) {
  // The forcing is written out, since a balance must take up every product.
  expect_full_order({typed_channel,
                     "system.define={u='q/h', s='sin(3*x - 2*t)', c='cos(3*x - 2*t)', "
                     "qx='0.9*c*<U> - 0.6*s*<H>', flare='(0.5 + 0.6*cos(2*x))/area'}",
                     "system.source=['-0.6*c + qx + flare*<H>*<U>', '-h*dx(h + sin(4*x)/5) + (<U> "
                     "- 2/3)*qx + <H>*(flare*<U>^2 - 0.6*s*<U> + 0.9*c + 0.8*cos(4*x))']",
                     "system.balance=['area*q', 'u^2/2 + h + sin(4*x)/5']"});
}

INSTANTIATE_TEST_SUITE_P(, Orders, each_preset, by_name);

}  // namespace
}  // namespace brink
