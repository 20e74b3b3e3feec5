#include "ends/families.hpp"

#include <variant>

namespace brink::waves {
namespace {

struct Family {
  const char* name;
  std::variant<FluidFamily, ScalarFamily> which;
};

constexpr auto families = std::to_array<Family>({
    {"wall", FluidFamily::wall},
    {"front", FluidFamily::front},
    {"slow outflow", FluidFamily::slow_outflow},
    {"shock against fast outflow", FluidFamily::shock_against_fast_outflow},
    {"slow inflow", FluidFamily::slow_inflow},
    {"fast inflow", FluidFamily::fast_inflow},
    {"choked inflow", FluidFamily::choked_inflow},
    {"shock swept out", FluidFamily::shock_swept_out},
    {"fan leaves", FluidFamily::fan_leaves},
    {"sonic fan", FluidFamily::sonic_fan},
    {"shock reflects", FluidFamily::shock_reflects},
    {"shock leaves slow flow", FluidFamily::shock_leaves_slow_flow},
    {"shock leaves fast flow", FluidFamily::shock_leaves_fast_flow},
    {"scalar enters", ScalarFamily::enters},
    {"scalar enters in part", ScalarFamily::enters_in_part},
    {"scalar leaves", ScalarFamily::leaves},
    {"scalar wall", ScalarFamily::wall},
});

WaveProblem draw_from(FluidFamily family, Dice& dice) {
  FluidSystem system = draw_fluid_system(dice);
  // Only types choke, and a typed system has none. A front is for water and its like.
  while ((family == FluidFamily::choked_inflow && system.typed) ||
         (family == FluidFamily::front && system.is_gas())) {
    system = draw_fluid_system(dice);
  }
  for (;;) {
    if (auto problem = try_fluid(family, system, dice)) return *problem;
  }
}

WaveProblem draw_from(ScalarFamily family, Dice& dice) {
  for (;;) {
    if (auto problem = try_scalar(family, dice)) return *problem;
  }
}

}  // namespace

WaveProblem draw_problem(int seed, int number) {
  Dice dice(seed, number);
  const Family& family = families[number % families.size()];
  WaveProblem problem =
      std::visit([&](auto which) { return draw_from(which, dice); }, family.which);
  problem.family = family.name;
  problem.preset = dice.one_of({"default", "fast", "high_order"});
  return problem;
}

}  // namespace brink::waves
