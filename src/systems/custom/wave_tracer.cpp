#include "systems/custom/wave_tracer.hpp"

#include <algorithm>
#include <cmath>

#include "base/dot.hpp"
#include "brink/dae/linear.hpp"

namespace brink {
namespace {

/// Below this strength the curve is its tangent, to round-off.
constexpr double straight_strength = 1e-7;
/// Below this one a shock's speed is the mean of its sides' more closely than its jumps tell it.
constexpr double weak_strength = 1e-4;
/// A fan is integrated to fourth order in steps of this length, with an error of about 1e-5.
constexpr double fan_step = 0.25;
/// A wave whose speed changes by less than this share of the fastest over a unit of strength is a
/// contact.
constexpr double contact_share = 1e-7;

}  // namespace

WaveTracer::WaveTracer(const System& system, const Site& site, const State& units, Flux flux,
                       int wave, bool linear)
    : system_(system),
      site_(site),
      units_(units),
      flux_(std::move(flux)),
      size_(system.waves()),
      family_(site.outward > 0 ? wave : size_ - 1 - wave),
      linear_(linear) {
  State along{};
  along[family_] = 1;
  first_ = tangent(site.waves, units_, along);
}

double WaveTracer::share_of(const State& change) const {
  if (!first_) return 0;
  const State& left = site_.waves.left[family_];
  return dot(left, change, size_) / dot(left, first_->direction, size_);
}

/// Sizes that follow a positive variable down to a vacuum, so that no step passes it.
State WaveTracer::sizes_at(const State& w) const {
  if (linear_) return units_;
  State sizes = system_.magnitudes(w);
  const State first = system_.magnitudes(site_.inside);
  for (int m = 0; m < size_; ++m) {
    if (units_[m] != first[m]) sizes[m] = std::max(std::abs(w[m]), units_[m]);
  }
  return sizes;
}

/// The right eigenvector r, from  L r = along.
std::optional<WaveTracer::Tangent> WaveTracer::tangent(const Waves& waves, const State& sizes,
                                                       const State& along) const {
  Matrix rows;
  Vector r;
  Vector scale;
  for (int i = 0; i < size_; ++i) {
    std::copy_n(waves.left[i].begin(), size_, rows[i].begin());
    r[i] = along[i];
    scale[i] = sizes[i];
  }
  if (solve_linear(size_, rows, r, scale) != Outcome::solved) return std::nullopt;
  double largest = 0;
  for (int m = 0; m < size_; ++m) largest = std::max(largest, std::abs(r[m] / sizes[m]));
  double square = 0;
  for (int m = 0; m < size_; ++m) square += std::pow(r[m] / largest / sizes[m], 2);
  if (!(square > 0)) return std::nullopt;
  Tangent result{.direction = {}, .speed = site_.outward * waves.speed[family_]};
  for (int m = 0; m < size_; ++m) result.direction[m] = r[m] / largest / std::sqrt(square);
  return result;
}

/// The part of `near` in the family's eigenspace at w. That keeps the sign, and picks one direction
/// where a speed is repeated.
std::optional<WaveTracer::Tangent> WaveTracer::tangent(const State& w, const State& near) const {
  Waves waves;
  if (!system_.find_waves(w, site_.at, waves)) return std::nullopt;
  State along{};
  for (int i = 0; i < size_; ++i) {
    if (waves.speed[i] == waves.speed[family_]) along[i] = dot(waves.left[i], near, size_);
  }
  return tangent(waves, sizes_at(w), along);
}

State WaveTracer::moved(State w, double distance, const State& direction) const {
  for (int m = 0; m < size_; ++m) w[m] += distance * direction[m];
  return w;
}

std::optional<TracedWave> WaveTracer::trace(const State& from, double strength) const {
  if (!first_ || !std::isfinite(strength)) return std::nullopt;
  const auto first = linear_ || from == site_.inside ? first_ : tangent(from, first_->direction);
  if (!first) return std::nullopt;
  if (linear_ || strength == 0) {
    return TracedWave{moved(from, strength, first->direction), first->speed, first->speed};
  }
  // Characteristics that converge make a shock.
  const auto probe = tangent(moved(from, std::copysign(weak_strength, strength), first->direction),
                             first->direction);
  if (!probe) return std::nullopt;
  const double fastest =
      std::max(std::abs(site_.waves.speed[0]), std::abs(site_.waves.speed[size_ - 1]));
  const double steepening = (first->speed - probe->speed) / weak_strength;
  const bool converges = steepening > contact_share * fastest;
  if (std::abs(strength) < straight_strength) {
    const double outer = first->speed - (converges ? 0.5 : 1) * steepening * std::abs(strength);
    return TracedWave{moved(from, strength, first->direction), converges ? outer : first->speed,
                      outer, converges};
  }
  return converges ? shock(from, *first, strength) : fan(from, *first, strength);
}

/// Integrates dw/ds = r(w) up to s = log(1 + |strength|), by the classical Runge-Kutta method.
std::optional<TracedWave> WaveTracer::fan(const State& from, Tangent first, double strength) const {
  if (std::abs(strength) > longest_fan) return std::nullopt;
  TracedWave wave{.state = from, .inner = first.speed};
  for (double left = std::log1p(std::abs(strength)); left > 0; left -= fan_step) {
    const double step = std::copysign(std::min(left, fan_step), strength);
    State next = moved(wave.state, step / 6, first.direction);
    std::optional<Tangent> slope = first;
    for (const auto& [reach, weight] : {std::pair{0.5, 1.0 / 3}, {0.5, 1.0 / 3}, {1.0, 1.0 / 6}}) {
      slope = tangent(moved(wave.state, reach * step, slope->direction), slope->direction);
      if (!slope) return std::nullopt;
      next = moved(next, weight * step, slope->direction);
    }
    slope = tangent(next, slope->direction);
    if (!slope) return std::nullopt;
    wave.state = next;
    first = *slope;
  }
  wave.outer = first.speed;
  return wave;
}

/// Follows the Hugoniot curve outwards from `from`, in steps that double while they succeed.
std::optional<TracedWave> WaveTracer::shock(const State& from, const Tangent& first,
                                            double strength) const {
  constexpr int most_steps = 40;
  constexpr double first_step = 0.25;
  constexpr double least_step = 1e-3;
  const double goal = std::abs(strength);
  Jump known{from, first.speed};
  Jump slope{moved({}, strength / goal, first.direction), 0};
  double reached = 0;
  double step = first_step;
  for (int count = 0; reached < goal; ++count) {
    if (count == most_steps || step < least_step * std::min(goal, std::max(reached, 1.0)))
      return std::nullopt;
    const double distance = std::min(reached + step, goal);
    step = distance - reached;
    Jump next{moved(known.state, step, slope.state), known.speed + step * slope.speed};
    // A root that is faster than the characteristics ahead of it is another family's.
    if (!correct(from, distance, next) || (distance > weak_strength && next.speed > known.speed)) {
      step *= 0.25;
      continue;
    }
    for (int m = 0; m < size_; ++m) slope.state[m] = (next.state[m] - known.state[m]) / step;
    slope.speed = (next.speed - known.speed) / step;
    known = next;
    reached = distance;
    step *= 2;
  }
  if (goal < weak_strength) {
    const auto last = tangent(known.state, first.direction);
    if (!last) return std::nullopt;
    known.speed = 0.5 * (first.speed + last->speed);
  }
  return TracedWave{known.state, known.speed, known.speed, true};
}

/// Newton's method on the Rankine-Hugoniot conditions  [F] = s [Q],  at a given distance from
/// `from`. Along each left eigenvector l, with speed lambda, a step obeys
///   (lambda - s) l . dw - l . [Q] ds = -l . ([F] - s [Q]).
bool WaveTracer::correct(const State& from, double distance, Jump& jump) const {
  constexpr int most_iterations = 8;
  constexpr double last_step = 1e-8;  // Of the distance; the next would be round-off.
  constexpr double rounding = 1e-15;
  const Frame& at = site_.at;
  const State sizes = sizes_at(from);
  const State first_flux = flux_(from);
  const State first_stored = system_.from_end(from, at);
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    State& w = jump.state;
    Waves waves;
    if (!system_.find_waves(w, at, waves)) return false;
    const double speed = site_.outward * jump.speed;
    const State change =
        system_.end_gradient(w, moved(system_.from_end(w, at), -1, first_stored), at);
    const State excess =
        moved(system_.end_gradient(w, moved(flux_(w), -1, first_flux), at), -speed, change);
    Matrix rows;
    Vector step;
    Vector scale;
    step[size_] = 0.5 * distance * distance;
    for (int i = 0; i < size_; ++i) {
      for (int m = 0; m < size_; ++m) rows[i][m] = (waves.speed[i] - speed) * waves.left[i][m];
      rows[i][size_] = -dot(waves.left[i], change, size_);
      step[i] = -dot(waves.left[i], excess, size_);
      const double apart = (w[i] - from[i]) / sizes[i];
      rows[size_][i] = apart / sizes[i];
      step[size_] -= 0.5 * apart * apart;
      scale[i] = std::max(sizes[i] * std::min(distance, 1.0), std::abs(w[i] - from[i]));
    }
    rows[size_][size_] = 0;
    scale[size_] = std::max(std::abs(waves.speed[0]), std::abs(waves.speed[size_ - 1]));
    if (solve_linear(size_ + 1, rows, step, scale) != Outcome::solved) return false;
    bool converged = true;
    for (int m = 0; m < size_; ++m) {
      w[m] += step[m];
      converged = converged && std::abs(step[m]) <= last_step * scale[m] + rounding * sizes[m];
    }
    jump.speed += site_.outward * step[size_];
    if (converged) return true;
  }
  return false;
}

}  // namespace brink
