// Builds a system from its formulas, and fits it to a case.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "formula/structure.hpp"
#include "systems/custom/kernel.hpp"
#include "systems/custom/model.hpp"
#include "systems/custom/probe.hpp"
#include "systems/custom/typed_faces.hpp"

namespace brink {
namespace {

/// A face at a jump solves for both its sides at once.
constexpr int most_balanced = max_unknowns / 2;

/// Where the user names no fields, lines are drawn through the conserved variables. But a momentum
/// is divided by the variable that dries, so that thin layers keep sane speeds.
LineVariables plain_lines(const terms::Terms& terms) {
  LineVariables lines{symbols(terms.names), symbols(terms.names)};
  for (int m = 0; m < terms.size() && terms.dry; ++m) {
    if (!terms.is_momentum(m)) continue;
    const Expr depth = lines.forward[*terms.dry];
    lines.forward[m] = lines.forward[m] / depth;
    lines.backward[m] = lines.backward[m] * depth;
  }
  return lines;
}

}  // namespace

FormulaModel::FormulaModel(BalanceLaw law) : law_(std::move(law)), terms_(law_) {
  clone = [given = law_] { return std::make_unique<FormulaModel>(given); };
  field_names = conserved_names = meanings = law_.conserved;
  predicts = true;
  convex = false;
  if (size() == 2) point_programs = std::bind_front(&FormulaModel::compile_points, this);
  terms_.positives = law_.positive;
  compile_waves();
  compile_fields();

  has_source_ = !std::ranges::all_of(terms_.source, is_zero);
  Exprs outputs = terms_.source;
  outputs.push_back(terms::explicit_rate(terms_.source, field_names));
  source_ = terms_.program(outputs);
  stiff_ = terms_.program(terms_.stiff);
  has_terms = !terms_.products.empty() || !std::ranges::all_of(terms_.stiff, is_zero) ||
              !law_.balance.empty() || shown_ || !positives_.empty() || law_.dry ||
              (law_.compiled && !law_.gradients.empty());
  homogeneous = homogeneous && !has_source_ && !has_terms;
}

void FormulaModel::compile_waves() {
  const Formulas matrix = terms_.wave_matrix();
  Exprs entries;
  for (int i = 0; i < size(); ++i) {
    entries.insert(entries.end(), matrix[i].begin(), matrix[i].end());
    bool alone = true;
    for (int j = 0; j < size(); ++j) alone = alone && (j == i || is_zero(matrix[j][i]));
    if (alone) carried_.push_back(i);
  }
  jacobian_ = terms_.program(entries);
  linear_ =
      std::ranges::none_of(entries, [&](const Expr& one) { return uses_any(one, field_names); });
  convex_ = linear_ || (size() == 1 && !switches_on(entries[0], field_names) &&
                        !uses_any(derivative(entries[0], field_names[0]), field_names));

  bounds_.emplace(matrix);
  if (law_.speeds.empty()) terms_.speeds = {bounds_->slowest, bounds_->fastest};
  audited = law_.speeds.empty() && !bounds_->exact;
  Exprs outputs = terms_.flux;
  outputs.insert(outputs.end(), terms_.speeds.begin(), terms_.speeds.end());
  flux_ = terms_.program(outputs);
  homogeneous = std::ranges::none_of(outputs, [](const Expr& one) {
    return uses_any(one, {"x", "t"});
  });
  outputs.clear();
  for (const terms::Product& one : terms_.products)
    outputs.insert(outputs.end(), {one.factor, one.argument});
  products_ = terms_.program(outputs);
}

Expr FormulaModel::formula_of(const std::string& name, const char* key) const {
  if (std::ranges::count(field_names, name) > 0) return Expr::variable(name);
  if (law_.defined.contains(name)) return law_.defined.at(name);
  throw InputError(law_.where(key),
                   fmt::format("`{}` has '{}', which is neither conserved nor defined", key, name));
}

void FormulaModel::compile_fields() {
  std::optional<Expr> least;
  for (const std::string& name : law_.positive_defined) {
    const Expr formula = terms_.positive.emplace_back(formula_of(name, "positive"));
    positives_.push_back(terms_.program({formula}));
    if (!uses_any(formula, {"x", "t"})) least = least ? min(*least, formula) : formula;
  }
  if (least) least_positive_ = terms_.program({*least});
  if (const auto dry = law_.dry) {
    film = {.variable = *dry, .momenta = terms_.momenta};
    has_density = law_.fields.empty() ? *dry == 0 : law_.fields[0] == field_names[*dry];
    // Any other field, such as a bed, still has a value on dry ground.
    has_density = has_density && std::popcount(terms_.momenta) + 1 == size();
  }
  if (law_.fields.empty() || law_.fields == field_names) return;
  Exprs formulas;
  for (const std::string& name : law_.fields) formulas.push_back(formula_of(name, "fields"));
  const std::set<std::string> distinct(law_.fields.begin(), law_.fields.end());
  if (std::ssize(law_.fields) != size() || std::ssize(distinct) != size() ||
      is_zero(Inverse(jacobian_of(formulas, field_names)).determinant)) {
    throw InputError(law_.where("fields"), "`fields` do not determine all the conserved variables");
  }
  presentation = &shown_.emplace(terms_, law_.fields, formulas);
}

void FormulaModel::place(const Placement& placement) {
  Exprs coefficients = terms_.coefficients();
  for (Expr& one : law_.balance) {
    one = substitute(one, {{BalanceLaw::area_name, area ? area->formula : 1.0}});
    std::ranges::copy(coefficients_of(one), std::back_inserter(coefficients));
  }
  ground_ = terms::Ground(placement, coefficients);
  has_terms = has_terms || area;
  homogeneous = homogeneous && !area;
  if (!has_terms && !law_.compiled)
    fused_ = {terms_, placement.predicts ? std::optional(placement.theta) : std::nullopt};
  at_ends_ = terms::EndTerms(terms_, ground_);
  for (const terms::Product& one : terms_.products) forced |= 1U << one.row;
  for (int m = 0; m < size() && area; ++m) forced |= is_zero(terms_.pressure[m]) ? 0 : 1U << m;
  if (!ground_.jumps.empty() && placement.moves() && !law_.balance.empty()) {
    if (!law_.balance_optional) {
      throw InputError(
          law_.where("balance"),
          fmt::format("a coefficient jumps at x = {:.6g}, and `balance` cannot hold there while an "
                      "end moves the cells\n  hint: spread the jump over a few cells",
                      ground_.jumps[0]));
    }
    law_.balance.clear();
  }
  warn_of_misfits();
  terms::warn_of_jumps(terms_.source, placement, notices);
  if (!law_.balance.empty() && !ground_.jumps.empty() && size() > most_balanced) {
    throw InputError(
        law_.where("balance"),
        fmt::format("`balance` can cross a jump with at most {} variables", most_balanced));
  }
  if (law_.balance.empty()) return;
  if (placement.moves()) {
    ground_.look_beyond(coefficients);
  } else if (size() <= most_balanced) {
    ground_.mark_axes();  // No discharge determines a state there.
  }
}

void FormulaModel::warn_of_misfits() {
  if (!ground_.jumps.empty() && law_.balance.empty()) {
    notices.push_back(
        fmt::format("warning: a coefficient jumps at x = {:.6g}, where the flow may be wrong on "
                    "any grid\n  hint: spread the jump over a few cells, or give {}`balance`",
                    ground_.jumps[0], origin ? "a `custom` system with a " : ""));
  }
  if (!area) return;
  std::map<std::string, Expr> at_rest;
  for (int m = 1; m < size(); ++m) {
    if (law_.flux[0].uses(field_names[m])) at_rest[field_names[m]] = 0.0;
  }
  for (int m = 1; m < size() && !at_rest.empty() && is_zero(substitute(law_.flux[0], at_rest));
       ++m) {
    if (is_zero(substitute(law_.flux[m], at_rest))) continue;
    notices.push_back(
        fmt::format("warning: the flux of '{}' is not 0 at rest, and the area multiplies it, so "
                    "rest will not last\n  hint: a pressure belongs in `source`, as -dx(p)",
                    field_names[m]));
    return;
  }
}

void FormulaModel::settle_balance(const State& typical, double time) {
  steady = &balance_.emplace(terms_, ground_, law_.balance);
  try {
    balanced_ = check_balance(*balance_, ground_, typical, time, law_.where("balance"));
    for (int m = 0; m < size(); ++m) forced |= is_zero(balanced_[m]) ? 0 : 1U << m;
  } catch (const InputError&) {
    if (!law_.balance_optional) throw;
    steady = nullptr;
  }
}

Kernel FormulaModel::plain_kernel(Isa isa) const {
  if (law_.compiled) return law_.compiled(terms_.positives);
  bulk::FormulaRules rules{size(), terms_.positives, &flux_, has_source_ ? &source_ : nullptr};
  rules.fused = &fused_;
  rules.placeless = homogeneous;
  return bulk::kernel_for(rules, isa);
}

Kernel FormulaModel::kernel(Isa isa) const {
  if (!has_terms) return plain_kernel(isa);
  const LineVariables lines = shown_ && shown_->backward
                                  ? LineVariables{shown_->forward, *shown_->backward}
                                  : plain_lines(terms_);
  return JoinableKernel{std::make_shared<const TypedFaces>(
      terms_, ground_, lines, steady != nullptr ? &*balance_ : nullptr, balanced_, isa)};
}

void FormulaModel::settle_probe() {
  // The user's bounds may have been meant for a face's own two states.
  const SpeedBounds& own = bounds_.value();
  const Exprs speeds = own.exact ? Exprs{own.slowest, own.fastest} : terms_.speeds;
  probe = std::make_unique<const LineProbe>(terms_, speeds, ranges_, chosen_isa());
}

Expr source_rate(const BalanceLaw& law) {
  return terms::explicit_rate(terms::Terms(law).source, law.conserved);
}

std::unique_ptr<System> formula_system(BalanceLaw law) {
  return std::make_unique<FormulaModel>(std::move(law));
}

}  // namespace brink
