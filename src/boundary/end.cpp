#include "boundary/end.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "brink/dae/linear.hpp"

namespace brink {
namespace {

/// A shock that reaches an end may turn its waves round for a few steps. A mismatch that lasts
/// longer than this is the law's.
constexpr int most_mismatched_steps = 25;
/// A shock may press against an end for longer, while it fills the nearest cell enough to rebound.
constexpr int most_pressed_steps = 200;

}  // namespace

End::End(Side side, const EndSpec& spec, const System& system, const Scope& scope,
         const EndScheme& scheme, const EndWidths& widths)
    : setting_(system,
               Law(read_modes(spec, side, system, scope, scheme.switch_waves_at), side, system),
               scheme, widths),
      tableau_(ssp_tableau(scheme.rk_order)),
      stepper_(
          scheme.projection, tableau_,
          {.recombine = [this](int s, const Vector& change, Vector& z) { recombine(s, change, z); },
           .guarded = !scheme.published,
           .shortcut = scheme.shortcut}),
      instants_(tableau_.size() + 1, Instant(setting_)),
      first_speed_(spec.xdot) {
  setting_.mode = law().start;
  for (std::size_t k = 0; k < spec.states.size(); ++k)
    kept_.z[law().waves + k] = spec.states[k].second;
  if (first_speed_ && !law().moves) {
    throw InputError(spec.law.where, "`xdot` is given, but no equation moves this end");
  }
}

void End::observe(int s, const Geometry& geometry, double x, const Rows& cells) {
  instants_[s].observe(geometry, x, cells, instants_[0]);
}

void End::begin(double dt) {
  dt_ = dt;
  crossing_ = 0;
  failure_.reset();
  setting_.regime = kept_.regime;
  stepper_.begin(kept_.z, dt, kept_.history);
}

void End::stage(int s) {
  if (failure_) return;
  Instant& now = instants_[s];
  Instant& next = instants_[s + 1];
  setting_.euler_step = tableau_.stages[s].euler * dt_;
  if (law().equations_read_cells) set_cell_rates(s);
  if (setting_.regime.closed == law().waves) now.measure(value(s));
  try {
    Outcome outcome = stepper_.stage(s, now, next);
    if (outcome == Outcome::solved && dries(value(s + 1))) {
      const Vector wet = value(s + 1);
      setting_.dry = true;
      outcome = stepper_.stage(s, now, next);
      setting_.dry = false;
      if (outcome == Outcome::singular && holds_when_dry(next, wet)) {
        stepper_.amend(s + 1, wet);
        outcome = Outcome::solved;
      }
    }
    // A root in a negative sqrt(h) is none.
    if (outcome == Outcome::solved && s + 1 == tableau_.size() && setting_.system.dry_end() &&
        !setting_.system.comoving() && !holds_when_dry(next, value(s + 1))) {
      outcome = Outcome::not_converged;
    }
    if (outcome != Outcome::solved && !stays_dry(s)) {
      failure_ = {explain(outcome, next, value(s))};
      return;
    }
  } catch (const std::exception& error) {
    setting_.dry = false;
    failure_ = {located(error.what()), true};
    return;
  }
  crossing_ = std::max(crossing_, now.crossing());
  limit(s + 1);
}

unsigned End::imposed() const {
  unsigned variables = 0;
  for (const bool differential : {false, true}) {
    for_equations(setting_, differential, [&](const auto& one) { variables |= one.variables; });
  }
  return variables;
}

bool End::imposes_tracer() const {
  const auto tracer = setting_.system.tracer();
  return tracer && ((imposed() >> *tracer) & 1U) != 0;
}

void End::limit(int s) {
  const System& system = setting_.system;
  Instant& instant = instants_[s];
  Vector z = value(s);
  State v = instant.variables(z);
  const Frame at = instant.frame(z);
  bool changed = system.confine(v, instant.nearest_cell(), at, imposed());
  if (system.dry_end() && v[0] < 0) {
    v[0] = 0;
    changed = true;
  }
  if (const auto m = system.tracer(); m && !system.comoving() && !instant.high_order()) {
    const double bounded = std::clamp(v[*m], system.tracer_bounds.least, system.tracer_bounds.most);
    if (bounded != v[*m] && !imposes_tracer()) {
      v[*m] = bounded;
      changed = true;
    }
  }
  if (changed) {
    std::copy_n(v.begin(), law().waves, z.begin());
    stepper_.amend(s, z);
  }
  if (system.dry_end()) return;
  if (const State stored = system.from_end(v, at); !system.admissible(stored)) {
    std::string cause = system.fault(system.to_fields(stored), at);
    if (cause.empty()) cause = "the state is not physical, to within round-off";
    failure_ = {located(fmt::format("at {}, {}", law().describe(mode()), cause))};
  }
}

double End::speed(int s) const {
  return instants_[0].speed(s == tableau_.size() && !failure_ ? pending_.z : value(s));
}

EndFlux End::close(int s, const Rows& cells) const { return instants_[s].close(value(s), cells); }

EndReport End::finish() {
  if (failure_) return {};
  Instant& last = instants_.back();
  pending_.z = stepper_.value(tableau_.size());
  pending_.history = stepper_.history();
  last.rebase(pending_.z);
  if (stranded(last, pending_.z) && flood(last, pending_.z)) pending_.history = {};
  const auto regime = regime_at(last, pending_.z);
  if (!regime) {
    failure_ = {explain(Outcome::not_finite, last, pending_.z)};
    return {};
  }
  if (*regime != setting_.regime) {
    if (const Outcome outcome = project(last, pending_.z); outcome != Outcome::solved) {
      failure_ = {explain(outcome, last, pending_.z)};
      return {};
    }
    pending_.history = {};
  }
  pending_.regime = setting_.regime;
  EndReport result = report(last, pending_.z);
  result.pace.crossing = crossing_;
  const auto complaint = check_count(last, pending_.z);
  pending_.mismatched_steps = complaint ? kept_.mismatched_steps + 1 : 0;
  if (complaint &&
      pending_.mismatched_steps > (pressed_ ? most_pressed_steps : most_mismatched_steps) &&
      !(result.margin > 0)) {
    failure_ = {located(*complaint), true};
  }
  return result;
}

void End::accept() { kept_ = pending_; }

EndReport End::report() {
  setting_.regime = kept_.regime;
  instants_[0].measure(kept_.z);
  EndReport result = report(instants_[0], kept_.z);
  result.pace.crossing = instants_[0].crossing();
  return result;
}

EndReport End::report(Instant& instant, const Vector& z) {
  EndReport result;
  static_cast<void>(due_switch(instant, z, result.margin));
  result.pace.decay = decay(instant, z);
  if (const auto m = setting_.system.tracer(); m && imposes_tracer()) result.tracer = z[*m];
  return result;
}

std::optional<Regime> End::regime_at(Instant& instant, const Vector& z) {
  if (!setting_.system.find_waves(instant.variables(z), instant.frame(z), waves_))
    return std::nullopt;
  pressed_ = instant.count_shocks(z, waves_) || stranded(instant, z);
  return choose_regime(setting_.current(),
                       {waves_, law().waves, setting_.outward, instant.speed(z)}, setting_.regime);
}

std::optional<std::string> End::check_count(Instant& instant, const Vector& z) const {
  const System& system = setting_.system;
  const Frame at = instant.frame(z);
  if (stranded(instant, z)) {
    return fmt::format(
        "{} stays dry at t = {:.6g}, so the water that reaches it piles up\n  hint: for a free "
        "overfall, use type = \"depth\" with value = 0",
        law().describe(mode()), at.time);
  }
  const OutwardWaves waves(waves_, law().waves, setting_.outward, at.speed);
  if (matches(setting_.current(), setting_.regime, waves, system.optional_tracers()) ||
      system.thin(system.from_end(instant.variables(z), at))) {
    return std::nullopt;
  }
  return mismatch(law(), mode(), setting_.regime, waves, at.time);
}

const Switch* End::due_switch(Instant& instant, const Vector& z, double& margin) {
  const CompiledMode& own = setting_.current();
  if (own.source.switches.empty()) return nullptr;
  std::array<double, max_equations> margins{};
  own.margins(instant.inputs(z), margins.data());
  const Switch* first = nullptr;
  for (std::size_t k = 0; k < own.source.switches.size(); ++k) {
    const Switch& one = own.source.switches[k];
    if (std::isnan(margins[k])) {
      failure_ = {fmt::format("{}: a switch of {} cannot be evaluated: {}", one.where.str(),
                              law().describe(mode()), own.margins.explain(instant.inputs(z)))};
      return nullptr;
    }
    margin = std::max(margin, margins[k]);
    if (margins[k] > 0 && first == nullptr) first = &one;
  }
  return first;
}

/// How fast the law's own differential equations respond, with the waves that leave held fixed:
/// a light piston or a small basin can be stiffer than the cells.
double End::decay(Instant& instant, const Vector& z) {
  const int n = law().unknowns;
  Matrix gradients;
  int count = 0;
  for_equations(setting_, true, [&](const CompiledEquation& equation) {
    std::array<double, max_unknowns + 1> row{};
    equation.change(instant.inputs(z), row.data());
    std::copy_n(row.begin(), n, gradients[count++].begin());
  });
  if (count == 0) return 0;
  Matrix system;
  Matrix mass;
  Vector unused;
  Vector scale;
  const int constraints = instant.constraints();
  instant.algebraic(z, unused, system);
  instant.differential(z, mass, unused);
  instant.scales(z, scale);
  Matrix response;
  for (int k = 0; k < count; ++k) {
    Matrix a;
    for (int i = 0; i < n; ++i) a[i] = i < constraints ? system[i] : mass[i - constraints];
    Vector direction{};
    direction[n - count + k] = 1;
    if (solve_linear(n, a, direction, scale) != Outcome::solved) return 0;
    for (int i = 0; i < count; ++i) {
      response[i][k] = 0;
      for (int j = 0; j < n; ++j) response[i][k] += gradients[i][j] * direction[j];
    }
  }
  double fastest = 0;
  for (int i = 0; i < count; ++i) {
    double rate = 0;
    for (int k = 0; k < count; ++k) rate += std::sqrt(std::abs(response[i][k] * response[k][i]));
    if (std::isfinite(rate)) fastest = std::max(fastest, rate);
  }
  return fastest;
}

std::string End::located(const std::string& cause) const {
  return InputError(setting_.current().source.where, cause).what();
}

std::string End::explain(Outcome outcome, Instant& instant, const Vector& z) {
  const std::string end = law().describe(mode());
  const Frame at = instant.frame(z);
  if (setting_.bed && !std::isfinite(at.bed)) {
    return located(
        fmt::format("the bed at {} is not finite: {}", end, setting_.bed->explain(&at.x)));
  }
  std::string cause;
  for (const bool differential : {false, true}) {
    for_equations(setting_, differential, [&](const CompiledEquation& equation) {
      const std::string why = equation.row.explain(instant.inputs(z));
      if (cause.empty() && !why.empty()) {
        cause =
            fmt::format("{}: an equation of {} is not finite: {}", equation.where.str(), end, why);
      }
    });
  }
  if (!cause.empty()) return cause;
  const System& system = setting_.system;
  if (!regime_at(instant, z)) {
    cause = system.deep_fault(system.from_end(instant.variables(z), at), at);
    if (cause.empty()) cause = "the state is not hyperbolic: it lacks a full set of waves";
    return located(fmt::format("at {}, {}", end, cause));
  }
  if (const auto complaint = check_count(instant, z)) return located(*complaint);
  if (outcome != Outcome::singular) {
    return located(fmt::format("Newton's method finds no solution of the law of {}", end));
  }
  return located(fmt::format(
      "the equations of {} do not determine its unknowns{}\n  hint: one may repeat another, or set "
      "what a wave that leaves already carries",
      end, setting_.scheme.projection == Projection::rklc ? ", so rklc has no chart" : ""));
}

State End::fields(const Frame& at) const {
  const System& system = setting_.system;
  Frame own = at;
  if (setting_.bed) (*setting_.bed)(&at.x, &own.bed);
  return system.to_fields(
      system.physical(system.from_end(instants_[0].variables(kept_.z), own), own));
}

std::vector<double> End::save() const {
  std::vector<double> saved{static_cast<double>(mode()),
                            static_cast<double>(kept_.regime.equations),
                            static_cast<double>(kept_.regime.closed),
                            static_cast<double>(kept_.regime.closed_tracers),
                            static_cast<double>(kept_.mismatched_steps),
                            kept_.history.step};
  for (int j = 0; j < law().unknowns; ++j)
    saved.insert(saved.end(), {kept_.z[j], kept_.history.change[j]});
  return saved;
}

void End::restore(const std::function<double()>& next, int /*format*/) {
  setting_.mode = static_cast<int>(next());
  kept_ = {.regime = {static_cast<unsigned>(next()), static_cast<int>(next()),
                      static_cast<unsigned>(next())},
           .mismatched_steps = static_cast<int>(next())};
  kept_.history.step = next();
  for (int j = 0; j < law().unknowns; ++j) {
    kept_.z[j] = next();
    kept_.history.change[j] = next();
  }
}

}  // namespace brink
