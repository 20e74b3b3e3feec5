// A port's characteristic equations (Skevington 2021). For a wave with speed s relative to the end
// and left eigenvector l, the end variables v obey
//   l . dv/dt = -s l . v_x + l . source + D l . (target - v),
// where the target is extrapolated from the cells, and the forcing D keeps v from drifting off it.
// A wave that enters is non-reflecting: see outside.cpp.

#include <algorithm>
#include <limits>

#include "network/limits.hpp"
#include "network/port.hpp"

namespace brink {

/// Differences of the end variables are first-order gradients. Higher orders need the conserved
/// variables, whose averages the cells hold, and the chain rule. So does a datum, over which it
/// is the stored variables that lie on a line, both at rest and in uniform flow.
PortView::Slopes PortView::slopes(const State& v, const State& end, const NearCells& cells,
                                  bool high, const Frame& at) const {
  const Port& port = *port_;
  const System& system = port.system;
  const int waves = port.waves;
  State own = v;
  if (at.rise != 0) own[0] = system.to_end(end, at)[0];
  Slopes result;
  State target;
  if (high || system.datum) {
    const Extrapolation& polynomial = high ? *port.high : port.low;
    target = high && &cells == &cells_ ? system.to_end(target_, at)
                                       : system.to_end(polynomial.target(cells, waves), at);
    result.gradient = system.end_gradient(v, polynomial.gradient(end, cells, waves), at);
  } else {
    NearCells near;
    for (int j = 0; j < 2; ++j) near[j] = system.to_end(cells[j], at);
    target = port.low.target(near, waves);
    result.gradient = port.low.gradient(own, near, waves);
  }
  const double per_length = port.outward / length_;
  for (int m = 0; m < waves; ++m) {
    result.gradient[m] *= per_length;
    result.pull[m] = target[m] - own[m];
  }
  return result;
}

/// The slopes that the same differences give for cells at rest, level with the end.
PortView::Slopes PortView::at_rest(const State& v, const State& end, bool high,
                                   const Frame& at) const {
  if (!port_->datum) return {};
  const int datum = port_->waves;
  NearCells level = cells_;
  for (int j = 0; j < port_->cells_read(); ++j) {
    std::fill_n(level[j].begin(), datum, 0.0);
    level[j][0] = end[0] + (at.datum - cells_[j][datum]);
  }
  const Slopes all = slopes(v, end, level, high, at);
  return {{all.gradient[0]}, {all.pull[0]}};
}

bool PortView::find_waves(const Vector& z, Waves& own, Waves& near) {
  const Port& port = *port_;
  const System& system = port.system;
  const Frame at = frame(z);
  Frame inner = cell_frame(0);
  inner.speed += at.speed - frame_.speed;
  State v = variables(z);
  const State cell = system.to_end(cells_[0], inner);
  const Place place = port.scheme.equation_waves_at;
  if (place != Place::end) {
    for (int m = 0; m < port.waves; ++m) {
      v[m] = place == Place::cell ? cell[m] : 0.5 * (cell[m] + v[m]);
    }
  }
  if (!system.find_waves(v, at, own)) return false;
  // A cell need not have a full set of eigenvectors, and reports complex speeds itself.
  if (!system.find_waves(cell, inner, near)) near.speed = own.speed;
  fastest_ = std::max(OutwardWaves(own, port.waves, 1, at.speed).fastest(),
                      OutwardWaves(near, port.waves, 1, at.speed).fastest());
  if (!system.probe) return true;
  // A wave between the two may be faster than theirs.

  const int samples = port.waves == 1 ? 16 : 2;
  bool large = false;
  for (int m = 0; m < port.waves; ++m)
    large = large || std::abs(v[m] - cell[m]) > system.probe->least_jump[m];
  for (int k = 0; k < samples && large; ++k) {
    State q{};
    for (int m = 0; m < port.waves; ++m) q[m] = std::lerp(cell[m], v[m], (k + 0.5) / samples);
    if (Waves between; system.find_waves(q, at, between))
      fastest_ = std::max(fastest_, OutwardWaves(between, port.waves, 1, at.speed).fastest());
  }
  return true;
}

void PortView::measure(const Vector& z) {
  Waves own;
  Waves near;
  if (!find_waves(z, own, near)) fastest_ = 0;
}

void PortView::characteristics(const Vector& z, const Regime& regime, int rows, double dt,
                               Matrix& mass, Vector& rate) {
  const Port& port = *port_;
  const System& system = port.system;
  const int count = port.waves;
  static constexpr Vector none{};
  for (int i = 0; i < rows; ++i) mass[i] = none;
  Waves own;
  Waves near;
  if (!find_waves(z, own, near)) {
    std::fill_n(rate.begin(), rows, std::numeric_limits<double>::quiet_NaN());
    return;
  }
  const Frame at = frame(z);
  const OutwardWaves waves(own, count, port.outward, at.speed);
  const OutwardWaves cell_waves(near, count, port.outward, at.speed);
  const State v = variables(z);
  const State end = smooth_ || system.datum ? system.from_end(v, at) : v;
  const bool high = smooth(end);
  Slopes slope = slopes(v, end, cells_, high, at);
  const Slopes rest = at_rest(v, end, high, at);
  slope.gradient[0] -= rest.gradient[0];
  slope.pull[0] -= rest.pull[0];
  for (int m = 0; m < count && system.steady != nullptr; ++m)
    slope.gradient[m] += steady_gradient_[m];
  const EndSources sources = system.end_sources(v, at, rest.gradient);

  const double forcing =
      4 * port.scheme.forcing * fastest_ / (0.5 * length_ * port.widths.cells[0]);
  const double end_weight = (high ? *port.high : port.low).end_weight() / length_;
  const double still = -static_share * fastest_;
  const unsigned closed = waves.closed(regime);
  for (int k = 0, i = 0; i < rows; ++k) {
    if (((closed >> k) & 1U) != 0) continue;
    const State& left = waves.left(k);
    const double speed = waves.speed(k);
    const bool leaves = speed >= still;
    const bool forced = leaves || cell_waves.speed(k) >= still || port.scheme.force_incoming;
    double pull = forced ? forcing : 0;
    if (!port.scheme.unguarded()) {
      const double room = most_decay / dt - std::max(speed, 0.0) * end_weight;
      pull = std::min(pull, std::max(room, 0.0));
    }
    const double source = leaves ? dot(left, sources.leaving, count)
                                 : dot(left, sources.drift, count) +
                                       entering_rate(v, at, rest, sources, own, waves.index(k));
    const double transport =
        port.outward * speed * dot(left, leaves ? slope.gradient : sources.quiet_gradient, count);
    rate[i] =
        stiffness_share(sources, dt) * (source - transport + pull * dot(left, slope.pull, count));
    for (int m = 0; m < count; ++m) mass[i][m] = left[m];
    mass[i][0] *= sources.first_weight;
    if (const auto xdot = port.speed_slot) mass[i][*xdot] = dot(left, sources.inertia, count);
    ++i;
  }
}

}  // namespace brink
