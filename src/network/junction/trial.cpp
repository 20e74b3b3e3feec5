#include "network/junction/trial.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace brink::junction {
namespace {

/// The step of a difference along the wave curves, as a share of the unknown's size.
constexpr double nudge_share = 1e-7;
/// Many trials have no root, and each evaluation traces waves.
constexpr int most_evaluations = 80;

}  // namespace

State dry_state(const Arm& arm) {
  const System& system = arm.port->system;
  State state = arm.site.inside;
  if (const auto& film = system.film) {
    for (int m = 0; m < system.size(); ++m) {
      if (film->least[m] > 0) state[m] = film->least[m];
      if (((film->momenta >> m) & 1U) != 0) state[m] = 0;
    }
    return state;
  }
  state[0] = 0;
  if (system.velocity) state[*system.velocity] = arm.site.at.speed;
  return state;
}

Trial::Trial(Problem& problem, const Pattern& pattern, const Choice& choice)
    : problem_(problem), pattern_(pattern), choice_(choice), ports_(problem.law.ports()) {
  for (int port = 0; port < ports_; ++port) first_[port + 1] = first_[port] + pattern[port].level;
  count_ = first_[ports_] + problem.law.unknowns - problem.law.offsets.back();
}

bool Trial::direct(int port) const {
  return pattern_[port].level > 1 && pattern_[port].level == problem_.arms[port].port->waves;
}

State Trial::own(int port, const Vector& y) const {
  State values{};
  std::copy_n(y.begin() + first_[port], pattern_[port].level, values.begin());
  return values;
}

std::optional<Trial::Reached> Trial::reach(int port, const State& unknowns) const {
  const Arm& arm = problem_.arms[port];
  const Flow flow = pattern_[port];
  if (flow.level == 0) return Reached{flow.dry ? dry_state(arm) : arm.site.inside, 0};
  if (!direct(port)) {
    const auto passage = arm.curves().cross(arm.site, std::span(unknowns).first(flow.level));
    return passage ? std::optional<Reached>({passage->state, passage->outer}) : std::nullopt;
  }
  State state = unknowns;
  Waves waves;
  if (!arm.curves().admit(state, arm.site.at) ||
      !arm.curves().find_waves(state, arm.site.at, waves)) {
    return std::nullopt;
  }
  return Reached{state, arm.outward(waves, 0).speed(flow.level - 1)};
}

void Trial::set_unknowns(const Vector& y, Point& point) const {
  point.z = {};
  std::copy(y.begin() + first_[ports_], y.begin() + count_,
            point.z.begin() + problem_.law.offsets.back());
  for (int port = 0; port < ports_; ++port) {
    const WaveCurves& curves = problem_.arms[port].curves();
    problem_.place(port, curves.to_end(point.ports[port].state, problem_.frame(port, point.z)),
                   point.z);
  }
}

std::optional<Trial::Point> Trial::lift(const Vector& y) const {
  Point point;
  for (int port = 0; port < ports_; ++port) {
    const auto reached = reach(port, own(port, y));
    if (!reached) return std::nullopt;
    point.ports[port] = *reached;
  }
  set_unknowns(y, point);
  return point;
}

double Trial::lead(int port, const Point& point) const {
  return point.ports[port].outer - problem_.arms[port].site.outward * problem_.speed(point.z);
}

/// The wave curves are differenced. The law's own gradient is exact.
bool Trial::differentiate(const Vector& y, const Point& point, const Matrix& gradient, int j,
                          double nudge, Matrix& jacobian) const {
  Vector near = y;
  near[j] += nudge;
  const double step = near[j] - y[j];
  Point other;
  std::copy_n(point.ports.begin(), ports_, other.ports.begin());
  for (int port = 0; port < ports_; ++port) {
    if (j < first_[port] || j >= first_[port + 1]) continue;
    const auto reached = reach(port, own(port, near));
    if (!reached) return false;
    other.ports[port] = *reached;
  }
  set_unknowns(near, other);
  double sum = 0;
  int i = 0;
  for (; i < choice_.wanted; ++i) {
    double change = 0;
    for (int m = 0; m < problem_.law.unknowns; ++m) {
      if (other.z[m] != point.z[m]) change += gradient[i][m] * (other.z[m] - point.z[m]);
    }
    sum += jacobian[i][j] = change / step;
  }
  for (int port = 0; port < ports_; ++port) {
    if (pattern_[port].sonic)
      sum += jacobian[i++][j] = (lead(port, other) - lead(port, point)) / step;
  }
  return std::isfinite(sum);
}

void Trial::algebraic(const Vector& y, Vector& residual, Matrix& jacobian) {
  const auto fail = [&] {
    std::fill_n(residual.begin(), count_, std::numeric_limits<double>::quiet_NaN());
    for (int i = 0; i < count_; ++i) std::fill_n(jacobian[i].begin(), count_, 0.0);
  };
  const auto point = patience_-- > 0 ? lift(y) : std::nullopt;
  if (!point) return fail();
  Matrix gradient;
  problem_.rows(choice_.picks, point->z, residual, gradient);
  for (int i = 0; i < choice_.wanted && unmixed_; ++i) {
    if (choice_.picks[i].mixes < 0) continue;
    gradient[i] = unmixed_->left[i];
    residual[i] = 0;
    for (int m = 0; m < problem_.law.unknowns; ++m)
      residual[i] += gradient[i][m] * (point->z[m] - unmixed_->first[m]);
  }
  Vector scale;
  scales(y, scale);
  for (int j = 0; j < count_; ++j) {
    const double nudge = nudge_share * std::max(std::abs(y[j]), scale[j]);
    if (!differentiate(y, *point, gradient, j, nudge, jacobian) &&
        !differentiate(y, *point, gradient, j, -nudge, jacobian)) {
      return fail();
    }
  }
  for (int port = 0, i = choice_.wanted; port < ports_; ++port) {
    if (!pattern_[port].sonic) continue;
    double size = 0;
    for (int j = 0; j < count_; ++j) size += std::abs(jacobian[i][j]) * scale[j];
    const double speed = lead(port, *point) + eased_[port];
    residual[i++] = std::abs(speed) < problem_.arms[port].curves().precision() * size ? 0 : speed;
  }
}

void Trial::scales(const Vector& y, Vector& scale) const {
  Vector z = problem_.before;
  const int extras = problem_.law.offsets.back();
  std::copy(y.begin() + first_[ports_], y.begin() + count_, z.begin() + extras);
  Vector sizes;
  problem_.scales(z, sizes);
  std::copy_n(sizes.begin() + extras, count_ - first_[ports_], scale.begin() + first_[ports_]);
  for (int port = 0; port < ports_; ++port) {
    State size;
    size.fill(1);
    if (direct(port)) size = problem_.arms[port].curves().sizes(own(port, y));
    std::copy_n(size.begin(), pattern_[port].level, scale.begin() + first_[port]);
  }
}

/// The thickest fluid next to the node, moving into this port at its own speed of sound.
State Trial::inflow_seed(int port) const {
  const Arm& arm = problem_.arms[port];
  const System& system = arm.port->system;
  const int amount = system.film ? system.film->variable : 0;
  State state = arm.site.inside;
  bool thin = arm.thin;
  for (const Arm& other : problem_.arms) {
    if (other.thin || other.port->system.field_names != system.field_names ||
        !(other.site.inside[amount] > state[amount])) {
      continue;
    }
    state = other.site.inside;
    thin = false;
  }
  if (const auto typical = thin ? arm.curves().typical(arm.site) : std::nullopt) return *typical;
  Waves waves;
  if (!arm.curves().find_waves(state, arm.site.at, waves)) return state;
  const double sound = 0.5 * (waves.speed[arm.port->waves - 1] - waves.speed[0]);
  const double velocity = arm.site.at.speed - arm.site.outward * sound;
  if (system.velocity) state[*system.velocity] = velocity;
  for (int m = 0; m < system.size() && system.film; ++m) {
    if (((system.film->momenta >> m) & 1U) != 0) state[m] = state[amount] * velocity;
  }
  return state;
}

/// Afresh, a wave that must turn to enter, or stand still, starts from the strength that comes
/// nearest to that.
State Trial::seed(int port, bool afresh) const {
  const Arm& arm = problem_.arms[port];
  const Flow flow = pattern_[port];
  if (flow.level == 0) return {};
  const bool was_thin = arm.holds_nothing(arm.site.before);
  if (direct(port)) return afresh || was_thin ? inflow_seed(port) : arm.site.before;
  if (!afresh && !was_thin) return arm.curves().strengths_to_before(arm.site, flow.level);
  const OutwardWaves waves = arm.outward(arm.site.waves, arm.site.at.speed);
  State best{};
  if (!flow.sonic && waves.speed(0) < 0) return best;
  const double goal = arm.site.outward * arm.site.at.speed - (flow.sonic ? 0 : waves.fastest() / 4);
  double least = std::numeric_limits<double>::infinity();
  for (double size = 1.0 / 64; size < 16; size *= 2) {
    for (const double strength : {size, -size}) {
      const auto passage = arm.curves().cross(arm.site, {&strength, 1});
      if (!passage || !(std::abs(passage->outer - goal) < least)) continue;
      least = std::abs(passage->outer - goal);
      best[0] = strength;
    }
  }
  return best;
}

std::optional<Trial::Unmixed> Trial::unmixed_from(const Vector& y) const {
  const auto point = lift(y);
  if (!point) return std::nullopt;
  Unmixed result{point->z, {}};
  const auto& offsets = problem_.law.offsets;
  for (int i = 0; i < choice_.wanted; ++i) {
    const int wave = choice_.picks[i].mixes;
    if (wave < 0) continue;
    const auto port =
        static_cast<int>(std::ranges::upper_bound(offsets, wave) - offsets.begin()) - 1;
    const Arm& arm = problem_.arms[port];
    Waves waves;
    if (!arm.port->system.find_waves(problem_.variables(port, point->z), arm.site.at, waves))
      return std::nullopt;
    problem_.place(port, arm.outward(waves, 0).left(wave - offsets[port]), result.left[i]);
  }
  return result;
}

bool Trial::converge(Vector& y) {
  patience_ = most_evaluations;
  Equations equations(*this, Closure::frozen, y);
  if (count_ == 0 || problem_.newton.solve(equations, y) == Outcome::solved) return true;
  stalled_ = y;
  return false;
}

/// A law that mixes by the flows has no value until there are some, so afresh those come first.
std::optional<Trial::Point> Trial::solve(bool afresh) {
  Vector y{};
  for (int port = 0; port < ports_; ++port)
    std::copy_n(seed(port, afresh).begin(), pattern_[port].level, y.begin() + first_[port]);
  std::copy_n(problem_.before.begin() + problem_.law.offsets.back(), count_ - first_[ports_],
              y.begin() + first_[ports_]);
  if (afresh &&
      std::ranges::any_of(choice_.picks, [](const Pick& one) { return one.mixes >= 0; })) {
    unmixed_ = unmixed_from(y);
    const bool flows = unmixed_ && converge(y);
    unmixed_.reset();
    if (!flows) return std::nullopt;
  }
  return converge(y) ? lift(y) : std::nullopt;
}

std::optional<Trial::Point> Trial::solve_from(const Answer& near) {
  const Vector& z = near.z;
  Vector y{};
  for (int port = 0; port < ports_; ++port) {
    const Arm& arm = problem_.arms[port];
    const std::int8_t level = pattern_[port].level;
    if (level == 0) continue;
    Site site = arm.site;
    site.before = arm.curves().from_end(problem_.variables(port, z), problem_.frame(port, z));
    const State own = near.pattern[port].level == 0 || arm.holds_nothing(site.before)
                          ? seed(port, true)
                      : direct(port) ? site.before
                                     : arm.curves().strengths_to_before(site, level);
    std::copy_n(own.begin(), level, y.begin() + first_[port]);
  }
  std::copy_n(z.begin() + problem_.law.offsets.back(), count_ - first_[ports_],
              y.begin() + first_[ports_]);
  return converge(y) ? lift(y) : std::nullopt;
}

}  // namespace brink::junction
