#include "systems/water/waves.hpp"

#include <algorithm>
#include <cmath>

namespace brink::water {
namespace {

/// A bore needs water ahead of it. On dry ground it runs into a film of this share of the dry
/// depth.
constexpr double precursor_share = 1e-10;

/// A bore that slows water of celerity c by `slowing` times c raises its depth by the share x with
///   x sqrt((2 + x)/(2 + 2x)) = slowing      (Stoker 1957).
double bore_rise(double slowing) {
  constexpr int iterations = 4;  // Of Newton's method, from an error of at most 2%.
  double x = slowing / std::sqrt(0.5 + 0.5 / (1 + slowing));
  for (int k = 0; k < iterations; ++k) {
    const double inverse = 1 / (1 + x);
    const double root = std::sqrt(0.5 + 0.5 * inverse);
    x -= (x * root - slowing) / (root - 0.25 * x * inverse * inverse / root);
  }
  return x;
}

}  // namespace

void water_waves(double root_gravity, double root, double velocity, bool tracer, Waves& waves) {
  const int fastest = tracer ? 2 : 1;
  const auto set = [&](int k, double speed, int carries, const std::array<double, 3>& left) {
    waves.speed[k] = speed;
    waves.carries[k] = carries;
    std::ranges::copy(left, waves.left[k].begin());
  };
  set(1, velocity, 2, {0, 0, 1});
  set(0, velocity - root_gravity * root, -1, {-2 * root_gravity, 1, 0});
  set(fastest, velocity + root_gravity * root, -1, {2 * root_gravity, 1, 0});
}

State water_sizes(const System& system, double root_gravity, double depth, const State& w) {
  // Near a dry end the law must hold to round-off of the end's own size, down to this.
  constexpr double least_share = 1e-5;
  const double root = std::max(std::abs(w[0]), least_share * std::sqrt(depth));
  return {root, std::abs(w[1]) + root_gravity * root,
          system.bounded ? std::max(std::abs(w[2]), system.bounds.size()) : 1};
}

WaterWaves::WaterWaves(const WaterFields& system)
    : FluidWaves(system),
      water_(system.hydraulics()),
      root_gravity_(std::sqrt(water_.gravity)),
      has_tracer_(system.bounded) {}

bool WaterWaves::find_waves(const State& w, const Frame& /*at*/, Waves& waves) const {
  water_waves(root_gravity_, std::max(w[0], 0.0), w[1], has_tracer_, waves);
  return true;
}

State WaterWaves::sizes(const State& w) const {
  return water_sizes(system_, root_gravity_, water_.depth, w);
}

/// A law in h also has roots in a negative sqrt(h), which no water has.
bool WaterWaves::admit(State& w, const Frame& /*at*/) const {
  constexpr double rounding = 1e-14;
  if (!(w[0] >= -rounding * std::sqrt(water_.depth))) return false;
  w[0] = std::max(w[0], 0.0);
  return true;
}

std::optional<State> WaterWaves::typical(const Site& site) const {
  const double root = std::sqrt(water_.depth);
  return State{root, site.at.speed - site.outward * root_gravity_ * root, site.inside[2]};
}

FluidWaves::Behind WaterWaves::behind(const State& ahead, double slowing) const {
  State state = ahead;
  if (!(slowing > 0)) {
    state[0] = std::max(ahead[0] + 0.5 * slowing / root_gravity_, 0.0);
    return {state, 0};
  }
  const double film = std::max(ahead[0] * ahead[0], precursor_share * water_.dry);
  const double speed = std::sqrt(water_.gravity * film);
  const double rise = bore_rise(slowing / speed);
  state[0] = std::sqrt(ahead[0] * ahead[0] + rise * film);
  return {state, speed * std::sqrt((1 + rise) * (1 + 0.5 * rise))};
}

State WaterWaves::across_contact(State w, double strength) const {
  w[2] += strength * system_.bounds.size();
  return w;
}

double WaterWaves::contact_strength(const State& from, const State& to) const {
  return (to[2] - from[2]) / system_.bounds.size();
}

Inside WaterWaves::inside(const LastCells& cells, const Site& site, bool flat) const {
  std::array<State, 3> fields;
  for (int j = 0; j < 3; ++j) fields[j] = system_.to_fields(cells.conserved[j]);
  const State& mean = fields[0];
  // Dry ground has no velocity, tracer or surface to draw a line through.
  const bool wet = std::min({mean[0], fields[1][0], fields[2][0]}) > water_.dry;
  const auto change = [&](int m) {
    return flat || (m > 0 && !wet) ? 0 : cells.change(mean[m], fields[1][m], fields[2][m]);
  };
  double depth = mean[0] + change(0);
  Inside result{.state = {0, mean[1] + change(1)}};
  if (system_.datum) {
    // A lake has a level surface, and a sheet an even depth. So the depth is extrapolated, as far
    // as that leaves the surface within the doubt of its own extrapolation.
    const auto level = [&](int j) { return fields[j][0] + fields[j][system_.size() - 1]; };
    const double tilt = wet ? cells.change(level(0), level(1), level(2)) : 0;
    const double surface = level(0) + tilt;
    const double column = surface - site.at.datum;
    const double doubt = 2 * std::min(std::abs(tilt), cells.bend(level(0), level(1), level(2)));
    depth = std::clamp(depth, column - doubt, column + doubt);
    depth = std::min(depth, most_over_mean * mean[0]);
    const double under = surface - std::max(depth, 0.0);
    result.datum = {depth > 0 ? under : std::max(under, site.at.datum), under};
  }
  // Towards a shore sqrt(h) is too steep to extrapolate, and turns into a line in h through 0.
  // Where that is negative the waterline is inside, and an end that follows it is drawn back.
  const double shallow = std::max(shore_share * mean[0], std::abs(depth));
  const double root = shallow > 0 && mean[0] > water_.dry ? depth / std::sqrt(shallow) : 0;
  result.state[0] = std::max(root, 0.0);
  result.state[1] += site.outward * 2 * root_gravity_ * std::min(root, 0.0);
  if (has_tracer_) {
    // Neither what flows out nor what it leaves behind may pass the tracer's bounds.
    const Bounds& bounds = system_.bounds;
    const double room =
        0.5 * std::max(std::min(bounds.most - mean[2], mean[2] - bounds.least), 0.0);
    result.state[2] =
        mean[0] > water_.dry ? mean[2] + std::clamp(change(2), -room, room) : site.before[2];
  }
  return result;
}

}  // namespace brink::water
