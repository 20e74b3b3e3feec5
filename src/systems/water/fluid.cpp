// Shallow water as formulas, and its steady flow over a step.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "systems/water/fields.hpp"

namespace brink::water {
namespace {

/// The depth at which the discharge q has this head, h + q^2/(2 g h^2), on one side of critical.
/// With  cos(angle) = 1 - 27 q^2/(4 g head^3)  the roots are  head (1 + 2 cos((angle + 2 pi
/// k)/3))/3.
double depth_for(double head, double choking, bool subcritical) {
  const double third = 2 * std::asin(choking) / 3;
  const double half_sine = std::sin(0.5 * third);
  const double versine = 2 * half_sine * half_sine;
  return subcritical ? head - 2 * head * versine / 3
                     : head * (versine + std::numbers::sqrt3 * std::sin(third)) / 3;
}

/// Keeps the discharge and the energy. Flow with too little energy for that is critical.
State lifted(const Hydraulics& water, std::optional<int> bed, const State& q, double narrowing,
             double top) {
  State result{};
  const double rise = bed ? top - q[*bed] : 0;
  if (rise == 0 && narrowing == 1) return q;
  const double u = q[0] > water.dry ? q[1] / q[0] : 0;
  const double head = q[0] - rise + 0.5 * u * u / water.gravity;
  if (head > 0 && q[0] > 0) {
    const double critical = 2 * head / 3;
    const double most = critical * std::sqrt(water.gravity * critical);
    const double discharge = std::clamp(q[0] * u / narrowing, -most, most);
    const double depth =
        discharge == 0 ? head
                       : depth_for(head, std::abs(discharge) / most, u * u <= water.gravity * q[0]);
    result = {depth, discharge, q[2] * (depth / q[0])};
  }
  if (bed) result[*bed] = top;
  return result;
}

}  // namespace

terms::Fluid as_fluid(const WaterFields& system, bool carries_bed) {
  const Hydraulics& water = system.hydraulics();
  const double g = water.gravity;
  terms::Fluid fluid;
  BalanceLaw& law = fluid.law;
  law.conserved = system.conserved_names;
  if (!carries_bed) law.conserved.resize(system.waves());
  const Exprs q = symbols(law.conserved);
  const Expr& h = q[0];
  // A typed system guards its own divisions.
  const Expr wet = carries_bed ? max(h, water.dry) : h;
  const Expr u = carries_bed ? select(is_positive(h - water.dry), q[1] / wet, 0.0) : q[1] / h;
  fluid.fields = {h, u};
  fluid.from_primitive = q;
  law.flux.resize(q.size());
  for (int m = 1; m < system.waves(); ++m) {
    if (m > 1) fluid.fields.push_back(q[m] / wet);
    fluid.from_primitive[m] = h * q[m];
    law.flux[m] = q[m] * u;
  }
  fluid.to_primitive = fluid.fields;
  law.flux[0] = q[1];
  law.source = {0.0, -law.dx(0.5 * g * h * h)};
  law.speeds = {u - sqrt(g * h), u + sqrt(g * h)};
  law.dry = 0;
  if (water.manning) {
    const Expr drag = g * *water.manning * *water.manning;
    law.stiff = {0.0, -drag * q[1] * abs(q[1]) / (wet * wet * cbrt(wet))};
  }
  std::optional<int> bed;
  if (system.datum && carries_bed) {
    bed = system.size() - 1;
    fluid.from_primitive[*bed] = q[*bed] - h;
    fluid.to_primitive.push_back(h + q[*bed]);
    fluid.over_datum = {1, -g * h, h + q[*bed]};
  } else if (system.datum) {
    law.source[1] = law.source[1] - g * h * law.dx(system.datum->height);
    law.balance = fluid.fields;
    law.balance[0] = q[1] * Expr::variable(BalanceLaw::area_name);
    law.balance[1] = 0.5 * u * u + g * (h + system.datum->height);
    law.balance_optional = true;
  }
  fluid.lift = [water, bed](const State& state, double narrowing, double top) {
    return lifted(water, bed, state, narrowing, top);
  };
  return fluid;
}

}  // namespace brink::water
