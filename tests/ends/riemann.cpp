#include "ends/riemann.hpp"

#include <algorithm>
#include <cmath>

namespace brink::waves {
namespace {

/// Far above round-off, and far below the weakest wave that is posed.
bool differs(double a, double b) { return std::abs(a - b) > 1e-9 * std::abs(a); }

}  // namespace

Flow reflected(Flow flow) {
  flow.velocity = -flow.velocity;
  return flow;
}

double Fluid::sound(const Flow& flow) const {
  return std::sqrt(gamma * flow.pressure / flow.density);
}

Flow Fluid::behind(const Flow& ahead, double pressure) const {
  const double ratio = pressure / ahead.pressure;
  Flow flow = ahead;
  flow.pressure = pressure;
  if (ratio > 1 && has_energy) {
    const double mu = (gamma - 1) / (gamma + 1);
    flow.density *= (ratio + mu) / (mu * ratio + 1);
  } else {
    flow.density *= std::pow(ratio, 1 / gamma);
  }
  if (ratio > 1) {
    // Mass and momentum across a shock:  [u]^2 = -[p] [1/rho].
    const double squeeze = std::max(0.0, 1 / ahead.density - 1 / flow.density);
    flow.velocity += std::sqrt((pressure - ahead.pressure) * squeeze);
  } else {
    // Across a fan u - 2c/(gamma - 1) is constant.
    flow.velocity += 2 * (sound(flow) - sound(ahead)) / (gamma - 1);
  }
  return flow;
}

std::array<double, 2> Fluid::edges(const Flow& ahead, double pressure) const {
  const Flow flow = behind(ahead, pressure);
  if (pressure < ahead.pressure || !differs(pressure, ahead.pressure)) {
    return {flow.velocity + sound(flow), ahead.velocity + sound(ahead)};
  }
  const double speed = ahead.velocity + flow.density * (flow.velocity - ahead.velocity) /
                                            (flow.density - ahead.density);
  return {speed, speed};
}

Flow Fluid::within(const Flow& ahead, double pressure, double speed) const {
  const auto [tail, head] = edges(ahead, pressure);
  if (speed >= head) return ahead;
  if (speed <= tail) return behind(ahead, pressure);
  // In a fan u + c = x/t, and p goes as c^(2 gamma/(gamma - 1)).
  const double ratio = 1 + (gamma - 1) / (gamma + 1) * (speed - head) / sound(ahead);
  return behind(ahead, ahead.pressure * std::pow(ratio, 2 * gamma / (gamma - 1)));
}

FluidRiemann::FluidRiemann(const Fluid& fluid, const Flow& left, const Flow& right)
    : fluid_(fluid), left_(left), right_(right) {
  // The velocities behind the two waves agree at one pressure. Bisect its logarithm.
  double low = 1e-9 * std::min(left.pressure, right.pressure);
  double high = 1e9 * std::max(left.pressure, right.pressure);
  for (int halving = 0; halving < 70; ++halving) {
    middle_ = fluid.behind(right, std::sqrt(low * high));
    const double gap = middle_.velocity + fluid.behind(reflected(left), middle_.pressure).velocity;
    (gap > 0 ? high : low) = middle_.pressure;
  }
}

Flow FluidRiemann::at(double speed) const {
  if (speed > middle_.velocity) return fluid_.within(right_, middle_.pressure, speed);
  return reflected(fluid_.within(reflected(left_), middle_.pressure, -speed));
}

std::vector<double> FluidRiemann::edges() const {
  const double pressure = middle_.pressure;
  std::vector<double> speeds;
  if (differs(pressure, left_.pressure)) {
    const auto [tail, head] = fluid_.edges(reflected(left_), pressure);
    speeds = {-head, -tail};
  }
  const Flow beside = fluid_.behind(reflected(left_), pressure);
  if (differs(beside.density, middle_.density) || differs(beside.tracer, middle_.tracer)) {
    speeds.push_back(middle_.velocity);
  }
  if (differs(pressure, right_.pressure)) {
    for (const double speed : fluid_.edges(right_, pressure)) speeds.push_back(speed);
  }
  return speeds;
}

}  // namespace brink::waves
