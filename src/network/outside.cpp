// What a wave brings in when no equation speaks for it. The domain goes on outside as it is at the
// end, so the wave feels the sources, less the part that the initial state balanced by its
// gradient:
//   l . dv/dt = l . S - share (l . S) (lambda - xdot)/lambda.

#include <algorithm>
#include <cmath>

#include "base/dot.hpp"
#include "brink/dae/linear.hpp"
#include "network/instant.hpp"

namespace brink {
namespace {

/// A gradient that balances this share of a source balances it all, within the cells' error.
constexpr double whole_share = 0.9;
/// A gradient goes on balancing a source only while that is within this factor of what the initial
/// state would feel. A river in normal flow has none to balance, whatever its share.
constexpr double most_growth = 2;
/// A wave at rest would need an endless gradient to balance any source.
constexpr double most_speed_ratio = 100;

}  // namespace

Balance Instant::balance(const Vector& z) const {
  const EndSetting& end = *setting_;
  const System& system = end.system;
  const int count = end.law.waves;
  Frame at = frame(z);
  at.speed = 0;
  const State v = variables(z);
  const State value = stored(z);
  Balance result{.state = v, .time = at.time};
  Waves waves;
  if (system.thin(value) || !waves_at(z, waves)) return result;

  // The surface's gradient is taken whole, so that a lake's is exactly 0.
  NearCells level = cells_;
  for (int j = 0; j < 2 && system.bed; ++j) level[j][0] += cells_[j][count] - at.bed;
  const State gradient =
      system.end_gradient(v, Extrapolation(2, end.widths).gradient(value, level, count), at);
  const Slopes rest = system.bed ? still_water(v, value, false, at) : Slopes{};
  const EndSources sources = system.end_sources(v, at, rest, 0);
  for (int k = 0; k < count; ++k) {
    const State& left = waves.left[k];
    const double source = dot(left, sources.entering, count);
    const double unbalanced = dot(left, sources.leaving, count) -
                              waves.speed[k] * dot(left, gradient, count) * end.outward / length_;
    result.shares[k] =
        source == 0 ? 1 : std::clamp((1 - unbalanced / source) / whole_share, 0.0, 1.0);
  }
  return result;
}

double Instant::entering_rate(const State& v, const Frame& at, const Slopes& rest,
                              const EndSources& sources, const Waves& waves, int wave) const {
  const System& system = setting_->system;
  const Balance& first = setting_->balance;
  const int count = setting_->law.waves;
  const double source = dot(waves.left[wave], sources.entering, count);
  if (source == 0 || first.shares[wave] == 0) return source;

  Frame then = at;
  then.time = first.time;
  then.rise = 0;
  State own = v;
  if (at.rise != 0) own = system.to_end(system.from_end(v, at), at);
  const Slopes first_rest{
      system.end_gradient(first.state, system.stored_change(own, rest.gradient), then)};
  const double most =
      most_growth *
      std::abs(dot(waves.left[wave], system.end_sources(first.state, then, first_rest, 0).entering,
                   count));
  const double ratio = at.speed == 0 ? 0 : at.speed / waves.speed[wave];
  return source - first.shares[wave] * std::clamp(source, -most, most) *
                      (1 - std::clamp(ratio, -most_speed_ratio, most_speed_ratio));
}

State Instant::outside_change(const Vector& z, double dt) const {
  const System& system = setting_->system;
  const int count = setting_->law.waves;
  const Frame at = frame(z);
  const State v = variables(z);
  const State value = stored(z);
  Waves waves;
  if ((system.homogeneous() && !system.bed) || system.thin(value) || !waves_at(z, waves)) return {};
  const Slopes rest = system.bed ? still_water(v, value, false, at) : Slopes{};
  const EndSources sources = system.end_sources(v, at, rest, dt);
  Matrix rows;
  Vector change;
  for (int k = 0; k < count; ++k) {
    std::copy_n(waves.left[k].begin(), count, rows[k].begin());
    change[k] = dt * stiffness_share(sources, dt) * entering_rate(v, at, rest, sources, waves, k);
  }
  Vector scale;
  scales(z, scale);
  if (solve_linear(count, rows, change, scale) != Outcome::solved) return {};
  State result{};
  std::copy_n(change.begin(), count, result.begin());
  return result;
}

}  // namespace brink
