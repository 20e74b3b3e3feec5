#include "network/end.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "network/response.hpp"
#include "network/trial.hpp"

namespace brink {
namespace {

/// A shock that passes an end takes a few cells' width to do so, and may be far slower than the
/// fastest wave. A law that has not held while that wave crossed this many cells is at fault.
constexpr double most_violated = 32;
/// Inflow that is held sonic for want of an equation still obeys its law, and only a very slow
/// shock can make it subsonic again. So its time counts towards that limit by only this share.
constexpr double choked_share = 0.25;

}  // namespace

End::End(std::shared_ptr<const Law> compiled, const EndSpec& spec, const System& system,
         const Scheme& scheme, const EndWidths& widths, const std::shared_ptr<Newton>& newton)
    : law_(std::move(compiled)),
      setting_{Port(system, law_->side, scheme, widths), *law_},
      tableau_(ssp_tableau(scheme.rk_order)),
      stepper_(
          scheme.projection, tableau_,
          {.recombine = [this](int s, const Vector& change, Vector& z) { recombine(s, change, z); },
           .guarded = !scheme.unguarded(),
           .shortcut = scheme.shortcut(),
           .newton = newton}),
      newton_(*newton),
      instants_(tableau_.size() + 1, Instant(setting_)),
      first_speed_(spec.xdot),
      outside_(tableau_.size() + 1) {
  if (law().moves) port_.speed_slot = law().unknowns - 1;
  kept_.mode = setting_.mode = law().start;
  for (std::size_t k = 0; k < spec.states.size(); ++k)
    kept_.z[law().waves + k] = spec.states[k].second;
  if (first_speed_ && !law().moves) {
    throw InputError(spec.law.where, "`xdot` is given, but no equation moves this end");
  }
}

std::vector<std::string> End::mode_names() const {
  std::vector<std::string> names;
  for (const CompiledMode& one : law().modes) names.push_back(one.source.name);
  return names;
}

bool End::takes_finite_form(bool again) const {
  const bool asked = failure_ && failure_->remedy == Failure::finite_form;
  return kept_.finite || (again && (asked || port_.finite));
}

void End::begin(double dt, bool again) {
  port_.finite = takes_finite_form(again);
  setting_.mode = kept_.mode;
  setting_.regime = kept_.regime;
  pending_ = kept_;
  resolution_.unmet.reset();
  resolution_.shock_leaves = false;
  dt_ = dt;
  crossing_ = 0;
  failure_.reset();
  stepper_.begin(kept_.z, dt, kept_.history);
}

void End::stage(int s) {
  if (failure_) return;
  setting_.euler_step = tableau_.stages[s].euler * dt_;
  if (law().equations_read_cells) set_cell_rates(s);
  if (finite() || setting_.regime.closed == law().waves) instants_[s].port.measure(value(s));
  try {
    if (finite()) {
      finite_stage(s);
    } else if (plain()) {
      plain_stage(s);
    } else {
      differential_stage(s);
    }
  } catch (const std::exception& error) {
    setting_.drained = false;
    failure_ = {located(error.what()), Failure::none};
  }
  crossing_ = std::max(crossing_, instants_[s].port.crossing());
}

void End::differential_stage(int s) {
  const System& system = port_.system;
  Instant& next = instants_[s + 1];
  const Outcome outcome = stepper_.stage(s, instants_[s], next);
  Vector z = stepper_.value(s + 1);
  State w = next.port.variables(z);
  if (outcome != Outcome::solved ||
      !(system.grid_frame != nullptr ? w[0] > 0 : port_.curves->admit(w, next.port.frame(z)))) {
    failure_ = {"", Failure::finite_form};
    return;
  }
  if (const auto m = system.bounded; m && system.grid_frame == nullptr && !next.port.high_order()) {
    const double bounded = std::clamp(z[*m], system.bounds.least, system.bounds.most);
    if (bounded == z[*m] || imposes_bounded()) return;
    z[*m] = bounded;
    stepper_.amend(s + 1, z);
  }
}

bool End::imposes_bounded() const {
  const auto m = port_.system.bounded;
  if (!m) return false;
  unsigned variables = 0;
  for_equations(setting_, [&](const auto& one) { variables |= one.variables; });
  return ((variables >> *m) & 1U) != 0;
}

double End::speed(int s) const {
  return instants_[0].port.speed(s == tableau_.size() && !failure_ ? pending_.z : value(s));
}

EndReport End::finish() {
  if (failure_) return {};
  Instant& last = instants_.back();
  pending_.z = stepper_.value(tableau_.size());
  pending_.history = finite() ? DaeStepper::History{} : stepper_.history();
  last.rebase(pending_.z);
  try {
    if (finite()) {
      if (!prepare_next(last)) failure_ = {explain(Outcome::not_finite, last, pending_.z)};
    } else if (plain()) {
      finish_plain(last);
    } else {
      finish_differential(last);
    }
  } catch (const std::exception& error) {
    failure_ = {located(error.what()), Failure::none};
  }
  if (failure_) return {};
  EndReport result = report(last, pending_.z);
  result.pace.crossing = crossing_;
  result.new_mode = pending_.mode != kept_.mode;
  const bool choked = resolution_.unmet && !resolution_.unmet->equation;
  const double crossings = dt_ * crossing_ * (choked ? choked_share : 1);
  pending_.violated = std::max(kept_.violated + (violates_law(last) ? crossings : -crossings), 0.0);
  // A step that is far too long will be taken again, and proves nothing.
  if (kept_.violated > most_violated && pending_.violated > kept_.violated && !(result.margin > 0))
    failure_ = {complaint(last), Failure::none};
  return result;
}

/// Characteristic speeds show when a wave turns to enter. They cannot show that a resting equation
/// could now drive a shock in, so that is tried after every step.
void End::finish_differential(Instant& instant) {
  if (!prepare_next(instant) || pending_.finite) {
    failure_ = {"", Failure::finite_form};
    return;
  }
  const CompiledMode& own = setting_.current();
  const Regime& regime = pending_.regime;
  const auto all = std::ssize(own.equations);
  if (std::popcount(regime.equations) == all && own.always == all) return;
  const int count = law().waves;
  if (choose_regime(own, outward_waves(instant), regime) == regime &&
      pattern_for(own, waves_, count, port_.outward, count).regime.plain() == regime.plain()) {
    return;
  }
  EndProblem problem = pose(instant, instant, pending_.z);
  hold_outside(problem, pending_.outside);
  const Resolution resolution = resolve(instant, problem, problem.site.before, false);
  if (resolution.obeys() && resolution.regime == regime && !resolution.sonic) return;
  if (resolution.solved()) adopt(instant, resolution);
  if (!resolution.solved() || !prepare_next(instant)) failure_ = {"", Failure::finite_form};
}

/// The state remembered beyond the end becomes the end's own. But while a shock leaves, the end
/// lies within its smear, so the state that was ahead of the shock is kept.
bool End::prepare_next(Instant& instant) {
  const Vector& z = pending_.z;
  if (!instant.port.waves_at(z, waves_)) return false;
  if (finite()) instant.port.measure(z);
  const bool shock_leaves =
      resolution_.shock_leaves && (instant.port.holds_shock() || !instant.port.calm(z)) &&
      instant.port.closing({.at = instant.port.frame(z), .outward = port_.outward}) > 0;
  pending_.finite = !plain() && (shock_leaves || !suits_differential(instant));
  if (!shock_leaves) pending_.outside = wave_variables(instant, z);
  return true;
}

/// A law in dx() or inner() uses differences of the cells, as characteristic equations do. So it
/// keeps to those even where the flow is not calm, unless the end is all but dry.
bool End::suits_differential(const Instant& instant) const {
  const bool calm = law().equations_read_cells ? !port_.system.thin(instant.port.stored(pending_.z))
                                               : instant.port.calm(pending_.z);
  return calm && !pending_.sonic && !resolution_.unmet &&
         decided(setting_.current(), pending_.regime, outward_waves(instant));
}

OutwardWaves End::outward_waves(const Instant& instant) const {
  return {waves_, law().waves, port_.outward, instant.port.speed(pending_.z),
          finite() ? instant.port.fastest() : 0};
}

void End::accept() {
  former_mode_ = kept_.mode;
  kept_ = pending_;
}

std::vector<Transition> End::new_mode() const {
  if (former_mode_ == mode()) return {};
  return {{former_mode_, mode()}};
}

EndReport End::report() {
  instants_[0].port.measure(kept_.z);
  EndReport result = report(instants_[0], kept_.z);
  result.pace.crossing = instants_[0].port.crossing();
  return result;
}

EndReport End::report(Instant& instant, const Vector& z) {
  EndReport result;
  static_cast<void>(due_switch(instant, z, result.margin));
  result.pace.decay = decay(instant, z);
  if (const auto m = port_.system.bounded; m && imposes_bounded()) result.bounded = {z[*m], z[*m]};
  return result;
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
                              law().describe(setting_.mode),
                              own.margins.explain(instant.inputs(z)))};
      return nullptr;
    }
    margin = std::max(margin, margins[k]);
    if (margins[k] > 0 && first == nullptr) first = &one;
  }
  return first;
}

double End::decay(Instant& instant, const Vector& z) {
  const int n = law().unknowns;
  Matrix gradients;
  int count = 0;
  for_equations(setting_, true, [&](const CompiledEquation& equation) {
    Row row{};
    equation.change(instant.inputs(z), row.data());
    std::copy_n(row.begin(), n, gradients[count++].begin());
  });
  if (count == 0) return 0;
  Matrix system;
  Vector scale;
  instant.linearise(z, system, scale);
  return fastest_response(n, system, scale, count, gradients);
}

State End::fields(int /*port*/, Frame& at) const {
  return port_.fields(instants_[0].port.variables(kept_.z), at);
}

std::vector<double> End::save() const {
  std::vector<double> saved{static_cast<double>(mode()),
                            static_cast<double>(kept_.regime.equations),
                            static_cast<double>(kept_.regime.closed),
                            static_cast<double>(kept_.regime.closed_carried),
                            kept_.violated,
                            kept_.history.step};
  for (int j = 0; j < law().unknowns; ++j)
    saved.insert(saved.end(), {kept_.z[j], kept_.history.change[j]});
  saved.insert(saved.end(), {kept_.finite ? 1.0 : 0.0, kept_.sonic ? 1.0 : 0.0});
  saved.insert(saved.end(), kept_.outside.begin(), kept_.outside.begin() + law().waves);
  return saved;
}

void End::restore(const std::function<double()>& next, int format, const Frame& at) {
  kept_ = {.mode = static_cast<int>(next()),
           .regime = {static_cast<unsigned>(next()), static_cast<int>(next()),
                      static_cast<unsigned>(next())},
           .violated = next()};
  kept_.history.step = next();
  for (int j = 0; j < law().unknowns; ++j) {
    kept_.z[j] = next();
    kept_.history.change[j] = next();
  }
  if (format > 1) {
    kept_.finite = next() != 0;
    kept_.sonic = next() != 0;
    for (int m = 0; m < law().waves; ++m) kept_.outside[m] = next();
    return;
  }
  // Format 1 counts steps where format 2 has `violated`, and numbers a yielding type's equations
  // otherwise. The first Riemann problem finds them again.
  kept_.violated = 0;
  kept_.outside = port_.curves->from_end(instants_[0].port.variables(kept_.z), at);
  kept_.finite = law().modes.at(kept_.mode).source.regimes.has_value();
  if (kept_.finite) kept_.regime = {};
}

}  // namespace brink
