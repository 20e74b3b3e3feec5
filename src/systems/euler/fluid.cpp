// An ideal gas as formulas, and its steady flow through a change of area.
#include <cmath>

#include "base/root.hpp"
#include "brink/internal/systems/euler/physics.hpp"
#include "systems/euler/parts.hpp"

namespace brink::euler {
namespace {

/// Keeps the entropy, the total enthalpy and the mass flow, unless that would pass the speed of
/// sound. At Mach number M the temperature goes as 1/(1 + (gamma - 1) M^2/2).
State through_throat(const Euler& gas, const State& q, double narrowing) {
  if (narrowing == 1 || q[1] == 0) return q;
  const auto [density, velocity, pressure] = gas.primitive(Point<double, 3>{q[0], q[1], q[2]});
  const double mach = std::abs(velocity) / std::sqrt(gas.gamma * pressure / density);
  const auto warmth = [&](double m) {
    return (2 * gas.heat + mach * mach) / (2 * gas.heat + m * m);
  };
  const auto surplus = [&](double m) {
    return narrowing * m * std::pow(warmth(m), gas.heat + 0.5) - mach;
  };
  const double reached = surplus(1) > 0 ? root_between(surplus, mach, 1, 1e-15 * mach) : 1;
  const double ratio = warmth(reached);
  const double thinning = std::pow(ratio, gas.heat);
  const auto result =
      gas.face(Point<double, 3>{density * thinning, velocity * (reached / mach) * std::sqrt(ratio),
                                pressure * thinning * ratio})
          .conserved;
  return {result[0], result[1], result[2]};
}

}  // namespace

terms::Fluid as_fluid(const System& gas) {
  const Euler physics(heat_ratio(gas));
  terms::Fluid fluid;
  BalanceLaw& law = fluid.law;
  law.conserved = gas.conserved_names;
  const Exprs q = symbols(law.conserved);
  fluid.fields = fluid.to_primitive = gas.field_formulas(q);
  fluid.from_primitive = gas.conserved_formulas(q);
  const Expr& u = fluid.fields[1];
  const Expr& p = fluid.fields[2];
  const Expr sound = sqrt(physics.gamma * max(p, 0.0) / q[0]);
  law.flux = {q[1], q[1] * u, (q[2] + p) * u};
  law.source = {0.0, -law.dx(p)};
  law.speeds = {u - sound, u + sound};
  law.defined["p"] = p;
  law.positive = 1;
  law.positive_defined = {"p"};
  fluid.lift = [physics](const State& state, double narrowing, double /*top*/) {
    return through_throat(physics, state, narrowing);
  };
  return fluid;
}

}  // namespace brink::euler
