#include <algorithm>
#include <cmath>
#include <limits>

#include "base/dot.hpp"
#include "network/instant.hpp"

namespace brink {
namespace {

/// An Euler step is stable up to 2 for the gradient's and the forcing's rates together.
constexpr double most_decay = 1.5;

}  // namespace

/// Differences of the end variables are first-order gradients. Higher orders need the conserved
/// variables, whose averages the cells hold, and the chain rule. So does a bed, on which both a
/// lake and a sheet have depths that lie on a line.
Slopes Instant::slopes(const State& v, const State& end, const NearCells& cells, bool high,
                       const Frame& at) const {
  const EndSetting& setting = *setting_;
  const System& system = setting.system;
  const int waves = setting.law.waves;
  State own = v;
  if (at.rise != 0) own[0] = system.to_end(end, at)[0];
  Slopes result;
  State target;
  if (high || system.bed) {
    const Extrapolation& polynomial = high ? *setting.high : setting.low;
    target = system.to_end(polynomial.target(cells, waves), at);
    result.gradient = system.end_gradient(v, polynomial.gradient(end, cells, waves), at);
  } else {
    NearCells near;
    for (int j = 0; j < 2; ++j) near[j] = system.to_end(cells[j], at);
    target = setting.low.target(near, waves);
    result.gradient = setting.low.gradient(own, near, waves);
  }
  const double per_length = setting.outward / length_;
  for (int m = 0; m < waves; ++m) {
    result.gradient[m] *= per_length;
    result.pull[m] = target[m] - own[m];
  }
  return result;
}

/// The slopes that the same differences give for water that is level with the end.
Slopes Instant::still_water(const State& v, const State& end, bool high, const Frame& at) const {
  const int bed = setting_->system.size() - 1;
  NearCells level{};
  for (int j = 0; j < setting_->cells_read(); ++j) level[j][0] = end[0] + (at.bed - cells_[j][bed]);
  const Slopes all = slopes(v, end, level, high, at);
  return {{all.gradient[0]}, {all.pull[0]}};
}

bool Instant::find_waves(const Vector& z, Waves& own, Waves& near) {
  const EndSetting& setting = *setting_;
  const System& system = setting.system;
  const Frame at = frame(z);
  Frame inner = cell_frame(0);
  inner.speed += at.speed - frame_.speed;
  State v = variables(z);
  const State cell = system.to_end(cells_[0], inner);
  const Place place = setting.scheme.equation_waves_at;
  if (place != Place::end) {
    for (int m = 0; m < setting.law.waves; ++m) {
      v[m] = place == Place::cell ? cell[m] : 0.5 * (cell[m] + v[m]);
    }
  }
  if (!system.find_waves(v, at, own)) return false;
  // A cell need not have a full set of eigenvectors, and reports complex speeds itself.
  if (!system.find_waves(cell, inner, near)) near.speed = own.speed;
  fastest_ = std::max(OutwardWaves(own, setting.law.waves, 1, at.speed).fastest(),
                      OutwardWaves(near, setting.law.waves, 1, at.speed).fastest());
  if (!system.convex()) {
    for (int m = 0; m < setting.law.waves; ++m) v[m] = 0.5 * (cell[m] + v[m]);
    if (Waves between; system.find_waves(v, at, between)) {
      fastest_ =
          std::max(fastest_, OutwardWaves(between, setting.law.waves, 1, at.speed).fastest());
    }
  }
  return true;
}

void Instant::measure(const Vector& z) {
  Waves own;
  Waves near;
  if (!find_waves(z, own, near)) fastest_ = 0;
}

int Instant::characteristics(const Vector& z, Matrix& mass, Vector& rate) {
  const EndSetting& setting = *setting_;
  const System& system = setting.system;
  const int count = setting.law.waves;
  const int rows = count - setting.regime.closed - (setting.dry ? 1 : 0);
  for (int i = 0; i < rows; ++i) mass[i].fill(0);
  Waves own;
  Waves near;
  if (!find_waves(z, own, near)) {
    std::fill_n(rate.begin(), rows, std::numeric_limits<double>::quiet_NaN());
    return rows;
  }
  const Frame at = frame(z);
  const OutwardWaves waves(own, count, setting.outward, at.speed);
  const OutwardWaves cell_waves(near, count, setting.outward, at.speed);
  const State v = variables(z);
  const State end = smooth_ || system.bed ? system.from_end(v, at) : v;
  const bool high = smooth(end);
  Slopes slope = slopes(v, end, cells_, high, at);
  const Slopes rest = system.bed ? still_water(v, end, high, at) : Slopes{};
  slope.gradient[0] -= rest.gradient[0];
  slope.pull[0] -= rest.pull[0];
  const EndSources sources = system.end_sources(v, at, rest, setting.euler_step);

  const double forcing =
      4 * setting.scheme.forcing * fastest_ / (0.5 * length_ * setting.widths.cells[0]);
  const double end_weight = (high ? *setting.high : setting.low).end_weight() / length_;
  const double at_rest = -static_share * fastest_;
  const unsigned closed = waves.closed(setting.regime);
  for (int k = 0, i = 0; i < rows; ++k) {
    if (((closed >> k) & 1U) != 0) continue;
    const State& left = waves.left(k);
    const double speed = waves.speed(k);
    const bool leaves = speed >= at_rest;
    const bool forced = leaves || cell_waves.speed(k) >= at_rest || setting.scheme.force_incoming;
    double pull = forced ? forcing : 0;
    if (!setting.scheme.published) {
      const double room = most_decay / setting.euler_step - std::max(speed, 0.0) * end_weight;
      pull = std::min(pull, std::max(room, 0.0));
    }
    const double source = leaves ? dot(left, sources.leaving, count)
                                 : dot(left, sources.drift, count) +
                                       entering_rate(v, at, rest, sources, own, waves.index(k));
    const double transport = setting.outward * speed *
                             dot(left, leaves ? slope.gradient : sources.quiet_gradient, count);
    rate[i] = stiffness_share(sources, setting.euler_step) *
              (source - transport + pull * dot(left, slope.pull, count));
    for (int m = 0; m < count; ++m) mass[i][m] = left[m];
    mass[i][0] *= sources.first_weight;
    if (setting.law.moves) mass[i][unknowns() - 1] = dot(left, sources.inertia, count);
    ++i;
  }
  return rows;
}

}  // namespace brink
