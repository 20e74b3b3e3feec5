// Puts an end onto its law: at the start, and after every switch.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "boundary/end.hpp"
#include "brink/dae/linear.hpp"

namespace brink {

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
    if (outcome != Outcome::solved && !opens_vacuum(instant, result)) return outcome;
    regime = regime_at(instant, result);
    if (regime == setting_.regime) break;
  }
  if (!regime) return Outcome::not_finite;
  if (setting_.system.starts_nearest() && result != from) move_to_nearest(instant, from, result);
  z = result;
  return Outcome::solved;
}

/// Where the way to the law leads through a vacuum, z becomes the system's stand-in for one.
bool End::opens_vacuum(Instant& instant, Vector& z) {
  const System& system = setting_.system;
  Vector beyond = z;
  if (system.dry_end() || stepper_.leap(instant, beyond) != Outcome::solved) return false;
  State v = instant.variables(beyond);
  if (!system.confine(v, instant.nearest_cell(), instant.frame(beyond), imposed())) return false;
  z = beyond;
  std::copy_n(v.begin(), law().waves, z.begin());
  return true;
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

/// Where the law leaves the first speed free, as for a heavy piston, it is the one that disturbs
/// the fields least: that of the first algebraic equation which involves it.
void End::guess_speed(Vector& z) {
  if (!law().moves) return;
  const int n = law().unknowns;
  Instant& instant = instants_[0];
  const State inertia =
      setting_.system.end_sources(instant.variables(z), instant.frame(z), {}, 1).inertia;
  double speed = first_speed_.value_or(0);
  for (int i = 0; i < setting_.current().always && !first_speed_; ++i) {
    const CompiledEquation& equation = setting_.current().equations[i];
    std::array<double, max_unknowns + 1> row{};
    equation.row(instant.inputs(z), row.data());
    double slope = row[n - 1];
    for (int m = 0; m < law().waves; ++m) slope -= row[m] * inertia[m];
    if (equation.differential || !std::isfinite(row[n] / slope)) continue;
    speed = -row[n] / slope;
    break;
  }
  for (int m = 0; m < law().waves; ++m) z[m] -= inertia[m] * speed;
  z[n - 1] = speed;
}

std::vector<Transition> End::settle_mode(bool starting) {
  Instant& instant = instants_[0];
  std::vector<Transition> transitions;
  std::vector<std::string> visited;
  failure_.reset();
  for (;;) {
    visited.push_back(setting_.current().source.name);
    Vector z = kept_.z;
    setting_.regime = {};
    // With no equations, nothing of the last law should linger in the end's value.
    if (!starting && setting_.current().equations.empty() && !setting_.scheme.published) {
      std::copy_n(instant.extrapolated(z).begin(), law().waves, z.begin());
    }
    const Outcome outcome = project(instant, z);
    double margin = 0;
    const Switch* due = due_switch(instant, z, margin);
    if (due == nullptr && outcome != Outcome::solved) throw RunError(explain(outcome, instant, z));
    if (failure_) throw RunError(failure_->cause);
    if (due == nullptr) {
      kept_ = {.z = z, .regime = setting_.regime};
      return transitions;
    }
    if (visited.size() > 2 * law().modes.size()) {
      throw RunError(fmt::format(
          "{}: the {} end switches endlessly at t = {:.6g}: {}, ...\n  hint: leave a gap between "
          "the condition that enters a mode and the one that leaves it",
          due->where.str(), side_name(law().side), instant.frame(z).time,
          fmt::join(visited, " -> ")));
    }
    // A type that finds its first mode has not switched.
    if (!starting || !due->built_in) transitions.push_back({mode(), due->to});
    setting_.mode = due->to;
  }
}

std::vector<Transition> End::start(const State& stored, std::optional<double> dry_tracer) {
  Instant& instant = instants_[0];
  const State v = setting_.system.to_end(stored, instant.frame(kept_.z));
  std::copy_n(v.begin(), law().waves, kept_.z.begin());
  if (const auto m = setting_.system.tracer(); m && !setting_.system.comoving() && stored[0] == 0) {
    kept_.z[*m] = dry_tracer.value_or(setting_.system.tracer_bounds.least);
  }
  guess_speed(kept_.z);
  std::vector<Transition> transitions;
  try {
    transitions = settle_mode(true);
  } catch (const RunError& error) {
    throw InputError(error.what());
  }
  static_cast<void>(regime_at(instant, kept_.z));
  if (const auto complaint = check_count(instant, kept_.z); complaint && !pressed_)
    throw InputError(located(*complaint));
  // A law that already holds has not been solved yet, and may still be singular.
  Matrix rows;
  Matrix mass;
  Vector unused{};
  Vector scale;
  instant.algebraic(kept_.z, unused, rows);
  instant.differential(kept_.z, mass, unused);
  instant.scales(kept_.z, scale);
  const int constraints = instant.constraints();
  for (int i = constraints; i < law().unknowns; ++i) rows[i] = mass[i - constraints];
  const Outcome outcome = solve_linear(law().unknowns, rows, unused, scale);
  if (outcome != Outcome::solved && !setting_.system.thin(instant.nearest_cell())) {
    throw InputError(explain(outcome, instant, kept_.z));
  }
  return transitions;
}

std::vector<Transition> End::take_switches() {
  double margin = 0;
  setting_.regime = kept_.regime;
  const Switch* due = due_switch(instants_[0], kept_.z, margin);
  if (due == nullptr) return {};
  const Transition first{mode(), due->to};
  setting_.mode = due->to;
  try {
    auto transitions = settle_mode(false);
    transitions.insert(transitions.begin(), first);
    return transitions;
  } catch (const RunError&) {
    setting_.mode = first.from;
    throw;
  }
}

}  // namespace brink
