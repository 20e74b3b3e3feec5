#include "network/junction/junction.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "network/law.hpp"
#include "network/response.hpp"

namespace brink::junction {

Junction::Branch::Branch(const Junction& owner, int place, const Mouth& mouth, const Scheme& scheme)
    : junction(owner),
      number(place),
      reach(mouth.reach),
      port(mouth.system, mouth.side, scheme, mouth.widths),
      views(owner.tableau_.size() + 1, PortView(port)) {
  port.finite = true;
  if (owner.moves()) port.speed_slot = max_unknowns - 1;
}

Vector Junction::Branch::own(const Vector& z) const {
  Vector values{};
  for (int m = 0; m < port.waves; ++m) values[m] = z[junction.law_->offsets[number] + m];
  values.back() = junction.speed_of(z);
  return values;
}

Junction::Junction(std::shared_ptr<const Law> law, const EndSpec& spec,
                   std::span<const Mouth> mouths, const Scheme& scheme,
                   std::shared_ptr<Newton> newton)
    : law_(std::move(law)),
      newton_(std::move(newton)),
      tableau_(ssp_tableau(scheme.rk_order)),
      mode_(law_->start),
      values_(tableau_.size() + 1),
      waves_(mouths.size()) {
  for (int port = 0; port < law_->ports(); ++port)
    branches_.push_back(std::make_unique<Branch>(*this, port, mouths[port], scheme));
  for (std::size_t k = 0; k < spec.states.size(); ++k)
    values_[0][law_->offsets.back() + k] = spec.states[k].second;
  if (spec.xdot) values_[0][law_->unknowns - 1] = *spec.xdot;
}

std::vector<std::string> Junction::mode_names() const {
  std::vector<std::string> names;
  for (const Mode& one : law_->modes) names.push_back(one.name);
  return names;
}

Inputs Junction::inputs(int s) const {
  Inputs values;
  std::ranges::copy(values_[s], values.begin());
  for (const auto& branch : branches_) {
    const Frame at = branch->views[s].frame({});
    values[Slots::t] = at.time;
    values[Slots::x(branch->number)] = at.x;
    values[Slots::scale(branch->number)] = at.scale;
    values[Slots::scale_rate(branch->number)] = at.scale * at.stretch;
  }
  return values;
}

/// Finds the waves of values_[s], and lets the fastest next to the node limit the step.
void Junction::measure(int s) {
  has_waves_ = true;
  for (const auto& branch : branches_) {
    PortView& view = branch->views[s];
    const Vector z = branch->own(values_[s]);
    has_waves_ = view.waves_at(z, waves_[branch->number]) && has_waves_;
    if (pattern_[branch->number].dry) continue;
    view.measure(z);
    crossing_ = std::max(crossing_, view.crossing());
  }
}

/// The states extrapolated from the cells are tried first, and then the nearest cells' means.
std::optional<std::string> Junction::solve(int from, int to, const Vector& anchor, double step) {
  static thread_local std::array<Arm, max_unknowns> arms;
  Outputs earlier;
  if (std::ranges::any_of(current().formulas, &Formula::differential))
    current().program(inputs(from).data(), earlier.data());
  Problem problem{*law_,    current(),  std::span(arms).first(branches_.size()),
                  *newton_, inputs(to), values_[from],
                  anchor,   step,       earlier};
  const auto look_inside = [&](bool flat) {
    for (const auto& branch : branches_) {
      Arm& arm = arms[branch->number];
      const Vector z = branch->own(problem.before);
      const PortView& then = branch->views[from];
      arm.port = &branch->port;
      arm.view = &branch->views[to];
      arm.site.at = arm.view->frame(z);
      arm.site.outward = arm.port->outward;
      arm.site.before = arm.curves().from_end(then.variables(z), then.frame(z));
      arm.site.inside = arm.view->inside(arm.site, flat).state;
      const System& system = arm.port->system;
      arm.thin = is_dry(system, arm.view->nearest_cell()) || arm.holds_nothing(arm.site.inside);
    }
  };
  look_inside(false);
  Answer answer{.pattern = pattern_};
  if (has_waves_ && solve_weak(problem, waves_, choices_, answer)) {
    values_[to] = answer.z;
    pattern_ = answer.pattern;
    for (const Arm& arm : problem.arms) {
      const double fastest = arm.outward(waves_[&arm - arms.data()], speed_of(answer.z)).fastest();
      crossing_ = std::max(crossing_, fastest / arm.view->width());
    }
    return std::nullopt;
  }
  answer.pattern = pattern_;
  bool solved = search(problem, answer);
  if (!solved) {
    look_inside(true);
    solved = search(problem, answer);
  }
  if (!solved) {
    std::vector<std::string> reaches;
    for (const auto& branch : branches_) reaches.push_back(branch->reach);
    return explain(problem, mode_, reaches);
  }
  values_[to] = answer.z;
  pattern_ = answer.pattern;
  measure(to);
  return std::nullopt;
}

std::vector<Transition> Junction::start(std::span<const PortStart> ports) try {
  for (const auto& branch : branches_) {
    const Frame at = branch->views[0].frame(branch->own(values_[0]));
    const State v = branch->port.first_variables(ports[branch->number], at);
    std::copy_n(v.begin(), branch->port.waves, &values_[0][law_->offsets[branch->number]]);
    Waves waves;
    if (branch->port.system.find_waves(v, at, waves))
      kept_[branch->number].level =
          entering({waves, branch->port.waves, branch->port.outward, at.speed});
  }
  return settle_mode({});
} catch (const RunError& error) {
  throw InputError(error.what());
}

std::vector<Transition> Junction::take_switches() {
  double margin = 0;
  const Switch* due = due_switch(0, margin);
  if (due == nullptr) return {};
  return settle_mode({{std::exchange(mode_, due->to), due->to}});
}

/// Puts the node on its mode's law in no time, and follows any switches from there.
std::vector<Transition> Junction::settle_mode(std::vector<Transition> transitions) {
  std::vector<std::string> visited;
  for (const Vector before = values_[0];; values_[0] = before) {
    begin(0, false);
    visited.push_back(current().name);
    const auto cause = solve(0, 0, before, 0);
    double margin = 0;
    const Switch* due = due_switch(0, margin);
    if (failure_) throw RunError(failure_->cause);
    if (due == nullptr && cause) throw RunError(*cause);
    if (due == nullptr) break;
    if (visited.size() > 2 * law_->modes.size()) {
      throw RunError(fmt::format(
          "{}: the node switches endlessly at t = {:.6g}: {}, ...\n  hint: leave a gap between the "
          "condition that enters a mode and the one that leaves it",
          due->where.str(), inputs(0)[Slots::t], fmt::join(visited, " -> ")));
    }
    transitions.push_back({std::exchange(mode_, due->to), due->to});
  }
  kept_ = pattern_;
  return transitions;
}

void Junction::begin(double dt, bool /*again*/) {
  dt_ = dt;
  crossing_ = 0;
  pattern_ = kept_;
  failure_.reset();
  find_waves(0);
}

void Junction::find_waves(int s) {
  has_waves_ = true;
  for (const auto& branch : branches_) {
    has_waves_ =
        has_waves_ && branch->views[s].waves_at(branch->own(values_[s]), waves_[branch->number]);
  }
}

void Junction::stage(int s) try {
  if (failure_) return;
  const Stage& rule = tableau_.stages[s];
  Vector anchor = values_[s];
  for (int j = 0; j < law_->unknowns && rule.keep != 1; ++j) {
    double base = values_[0][j];
    if (rule.recall != 0) base += rule.recall * (values_[tableau_.remembered][j] - base);
    anchor[j] = base + rule.keep * (anchor[j] - base);
  }
  if (auto cause = solve(s, s + 1, anchor, rule.keep * rule.euler * dt_))
    failure_ = {std::move(*cause)};
} catch (const std::exception& error) {
  failure_ = {InputError(current().where, error.what()).what(), Failure::none};
}

EndReport Junction::finish() { return failure_ ? EndReport{} : report(tableau_.size()); }

EndReport Junction::report() {
  measure(0);
  return report(0);
}

EndReport Junction::report(int s) {
  EndReport result{.pace = {.crossing = crossing_, .decay = decay(s)}, .bounded = {}};
  static_cast<void>(due_switch(s, result.margin));
  for (const auto& branch : branches_) {
    const auto m = branch->port.system.bounded;
    // Only where its wave enters has the law set it.
    if (!m || branch->port.system.grid_frame != nullptr || pattern_[branch->number].level < 2)
      continue;
    const double value = values_[s][law_->offsets[branch->number] + *m];
    const Bounds so_far = result.bounded.value_or(Bounds{value, value});
    result.bounded = {std::min(so_far.least, value), std::max(so_far.most, value)};
  }
  return result;
}

const Switch* Junction::due_switch(int s, double& margin) {
  const Mode& own = current();
  if (own.switches.empty()) return nullptr;
  const Inputs in = inputs(s);
  std::array<double, max_equations> margins{};
  own.margins(in.data(), margins.data());
  const Switch* first = nullptr;
  for (std::size_t k = 0; k < own.switches.size(); ++k) {
    if (std::isnan(margins[k])) {
      failure_ = {fmt::format("{}: a switch of {} cannot be evaluated: {}",
                              own.switches[k].where.str(), law_->describe(mode_),
                              own.margins.explain(in.data()))};
      return nullptr;
    }
    margin = std::max(margin, margins[k]);
    if (margins[k] > 0 && first == nullptr) first = &own.switches[k];
  }
  return first;
}

double Junction::decay(int s) const {
  const Mode& own = current();
  if (!has_waves_ || std::ranges::none_of(own.formulas, &Formula::differential)) return 0;
  const int n = law_->unknowns;
  Matrix system;
  Vector scale;
  scale.fill(1);
  Carriers carriers{};
  int i = 0;
  for (const auto& branch : branches_) {
    const Arm arm{&branch->port};
    const int offset = law_->offsets[branch->number];
    const Flow flow = pattern_[branch->number];
    const OutwardWaves order = arm.outward(waves_[branch->number], 0);
    note_carriers(arm, waves_[branch->number], offset, carriers);
    for (int k = flow.level - (flow.sonic ? 1 : 0); k < order.size(); ++k, ++i) {
      system[i].fill(0);
      if (flow.dry) system[i][offset + k] = 1;
      if (!flow.dry) std::copy_n(order.left(k).begin(), order.size(), &system[i][offset]);
    }
  }
  Outputs outputs;
  own.program(inputs(s).data(), outputs.data());
  const Choice choice(*law_, own, pattern_, carriers);
  if (!choice.complete()) return 0;
  Matrix gradients;
  int count = 0;
  for (const Pick& one : choice.picks) {
    one.row(own, outputs, n, system[i++]);
    const Formula& formula = own.formulas[one.formula];
    if (formula.differential) formula.gradient_of_rate(outputs, gradients[count++]);
  }
  return fastest_response(n, system, scale, count, gradients);
}

void Junction::accept() {
  values_[0] = values_.back();
  kept_ = pattern_;
  calm_until_.reset();
  for (const auto& branch : branches_) branch->views[0].take_frame(branch->views.back());
}

State Junction::fields(int port, Frame& at) const {
  const Branch& branch = *branches_[port];
  const Vector z = branch.own(values_[0]);
  at = branch.views[0].frame(z);
  at.time = calm_until_.value_or(at.time);
  return branch.port.fields(branch.views[0].variables(z), at);
}

std::vector<double> Junction::save() const {
  std::vector<double> saved{static_cast<double>(mode_)};
  saved.insert(saved.end(), values_[0].begin(), values_[0].begin() + law_->unknowns);
  for (const Flow flow : std::span(kept_).first(branches_.size()))
    saved.insert(saved.end(), {1.0 * flow.level, flow.sonic ? 1.0 : 0.0, flow.dry ? 1.0 : 0.0});
  return saved;
}

void Junction::restore(const std::function<double()>& next, int /*format*/, const Frame& /*at*/) {
  mode_ = static_cast<int>(next());
  calm_until_.reset();
  for (int j = 0; j < law_->unknowns; ++j) values_[0][j] = next();
  for (Flow& flow : std::span(kept_).first(branches_.size()))
    flow = {static_cast<std::int8_t>(next()), next() != 0, next() != 0};
}

}  // namespace brink::junction
