// An end of the paper's own scheme, as Skevington (2021) gives it. It keeps to characteristic
// equations even at shocks, and has the rules of the paper's appendix for dry ground.

#include <algorithm>
#include <cmath>

#include "brink/dae/linear.hpp"
#include "network/junction.hpp"

namespace brink {
namespace {

/// An end is at most this many times as deep as its cell.
constexpr double most_over_cell = 1e4;

}  // namespace

/// The paper has no types that give way to the flow.
bool End::published() const {
  return setting_.system.comoving() && !setting_.current().source.regimes;
}

bool End::dries(const Vector& z) const {
  return z[0] < setting_.system.dry_end().value() && setting_.regime.closed < law().waves;
}

void End::published_stage(int s) {
  Instant& now = instants_[s];
  Instant& next = instants_[s + 1];
  Outcome outcome = stepper_.stage(s, now, next);
  Vector z = stepper_.value(s + 1);
  if (outcome == Outcome::solved && dries(z)) {
    setting_.dry = true;
    outcome = stepper_.stage(s, now, next);
    setting_.dry = false;
    // A law that sets the depth itself leaves nothing for h = 0 to settle.
    if (outcome == Outcome::singular && z[0] >= 0) {
      outcome = Outcome::solved;
    } else {
      z = stepper_.value(s + 1);
    }
  }
  if (outcome != Outcome::solved) {
    const bool thin = setting_.system.thin(now.stored(value(s)));
    failure_ = {explain(outcome, next, value(s)),
                thin ? Failure::finite_form : Failure::shorter_step};
    return;
  }
  const double most = z[0] < 0.5 * setting_.system.dry_end().value()
                          ? 0
                          : most_over_cell * (next.nearest_cell()[0] * next.frame(z).scale);
  if (z[0] > most || !(z[0] > 0)) {
    const double share = z[0] > 0 ? most / z[0] : 0;
    for (int m = 0; m < law().waves; ++m) z[m] *= share;
  }
  if (z != stepper_.value(s + 1)) stepper_.amend(s + 1, z);
}

void End::finish_published(Instant& instant) {
  Outcome outcome = Outcome::solved;
  if (regime_at(instant, pending_.z) != setting_.regime) {
    outcome = project(instant, pending_.z);
    pending_.history = {};
  }
  if (outcome != Outcome::solved || !prepare_next(instant))
    failure_ = {explain(outcome, instant, pending_.z)};
}

std::optional<Regime> End::regime_at(const Instant& instant, const Vector& z) const {
  Waves waves;
  if (!instant.waves_at(z, waves)) return std::nullopt;
  return choose_regime(setting_.current(), {waves, law().waves, setting_.outward, instant.speed(z)},
                       setting_.regime);
}

/// Keeps the invariants of the waves that leave. Which those are depends on the answer, so the
/// regime is chosen again until it agrees with it.
Outcome End::project(Instant& instant, Vector& z) {
  constexpr int most_regimes = 4;
  const Vector from = z;
  Vector result = z;
  setting_.euler_step = 1;  // Only B matters here.
  auto regime = regime_at(instant, z);
  for (int attempt = 0; regime && attempt < most_regimes; ++attempt) {
    setting_.regime = *regime;
    result = from;
    Outcome outcome = stepper_.settle(instant, result);
    if (outcome == Outcome::solved && result != from && dries(result)) {
      Vector dried = from;
      setting_.dry = true;
      outcome = stepper_.settle(instant, dried);
      setting_.dry = false;
      if (outcome == Outcome::solved) result = dried;
      if (result[0] >= 0) outcome = Outcome::solved;
    }
    if (outcome != Outcome::solved) return outcome;
    regime = regime_at(instant, result);
    if (regime == setting_.regime) break;
  }
  if (!regime) return Outcome::not_finite;
  if (setting_.system.starts_nearest() && result != from) move_to_nearest(instant, from, result);
  z = result;
  pending_.regime = setting_.regime;
  return Outcome::solved;
}

/// Moves z along the law to where its fields are nearest those of `wanted`, by damped Gauss-Newton
/// steps. The law's differential equations allow no jump. A dry end stays as it is.
void End::move_to_nearest(Instant& instant, const Vector& wanted, Vector& z) {
  constexpr int iterations = 200;
  constexpr double damping = 0.5;
  const int n = law().unknowns;
  const int size = n + (law().unknowns - law().waves + setting_.regime.closed);
  const System& system = setting_.system;
  const auto water = system.hydraulics();
  const auto is_dry = [&](const Vector& at) { return !(at[0] > 0); };
  if (size > max_unknowns || !water || is_dry(wanted) || is_dry(z)) return;
  const State unit{water->depth, std::sqrt(water->gravity * water->depth), 1};
  std::vector<double> goal(static_cast<std::size_t>(law().waves) * (n + 1));
  std::vector<double> rows = goal;
  law().fields(instant.inputs(wanted), goal.data());

  Vector nearer = z;
  for (int iteration = 0; iteration < iterations; ++iteration) {
    Matrix a{};
    Vector step{};
    law().fields(instant.inputs(nearer), rows.data());
    for (int m = 0; m < law().waves; ++m) {
      const double* row = &rows[static_cast<std::size_t>(m) * (n + 1)];
      const double miss = goal[static_cast<std::size_t>(m) * (n + 1) + n] - row[n];
      for (int i = 0; i < n; ++i) {
        step[i] += row[i] * miss / (unit[m] * unit[m]);
        for (int j = 0; j < n; ++j) a[i][j] += row[i] * row[j] / (unit[m] * unit[m]);
      }
    }
    int constraint = n;
    for (const bool differential : {false, true}) {
      for_equations(setting_, differential, [&](const CompiledEquation& equation) {
        std::array<double, max_unknowns + 1> row{};
        equation.row(instant.inputs(nearer), row.data());
        for (int j = 0; j < n; ++j) a[constraint][j] = a[j][constraint] = row[j];
        step[constraint++] = differential ? 0 : -row[n];
      });
    }
    Vector scale;
    instant.scales(nearer, scale);
    std::fill(scale.begin() + n, scale.end(), 1.0);
    if (solve_linear(size, a, step, scale) != Outcome::solved) return;
    for (int j = 0; j < n; ++j) nearer[j] += damping * step[j];
    if (is_dry(nearer)) return;
  }
  if (stepper_.settle(instant, nearer) == Outcome::solved) z = nearer;
}

}  // namespace brink
