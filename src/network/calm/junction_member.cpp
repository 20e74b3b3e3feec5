// A Junction among its like.
#include <algorithm>

#include "network/junction/junction.hpp"

namespace brink::junction {
namespace {

constexpr Flow subsonic{.level = 1};

calm::Term term_of(const Formula& formula, int sign, int unknowns) {
  calm::Term term{.sign = sign, .value = formula.value};
  int next = formula.value + 1;
  for (const auto& [bits, places] :
       {std::pair{formula.unknowns, &term.slopes}, {formula.driven_by, &term.rate_slopes}}) {
    for (int j = 0; j < unknowns; ++j) places->push_back(((bits >> j) & 1U) != 0 ? next++ : -1);
  }
  return term;
}

}  // namespace

std::optional<calm::Outline> Junction::outline(std::span<const double> places) const {
  const Mode& own = current();
  if (law_->modes.size() > 1 || !own.switches.empty() || law_->moves) return std::nullopt;
  Pattern pattern{};
  std::fill_n(pattern.begin(), law_->ports(), subsonic);
  Carriers none;
  none.fill(-1);
  const Choice choice(*law_, own, pattern, none);
  if (!choice.complete() || !choice.surplus.empty()) return std::nullopt;

  calm::Outline result{.unknowns = law_->unknowns,
                       .affine = choice.affine,
                       .programs = {&own.program},
                       .time = Slots::t};
  result.inputs.resize(Slots::x(law_->ports()));
  for (const auto& branch : branches_) {
    result.ports.push_back(&branch->port);
    result.inputs[Slots::x(branch->number)] = places[branch->number];
    result.inputs[Slots::scale(branch->number)] = 1;
  }
  for (const Pick& one : choice.picks) {
    calm::Equation& equation = result.equations.emplace_back();
    equation.differential = own.formulas[one.formula].differential;
    equation.terms.push_back(term_of(own.formulas[one.formula], 1, law_->unknowns));
    if (one.minus >= 0)
      equation.terms.push_back(term_of(own.formulas[one.minus], -1, law_->unknowns));
  }
  return result;
}

const double* Junction::yield(bool /*again*/) {
  const auto flows = std::span(kept_).first(branches_.size());
  if (std::ranges::count(flows, subsonic) != std::ssize(flows)) return nullptr;
  failure_.reset();
  return values_[0].data();
}

void Junction::take_over(std::span<const Vector> values) {
  std::ranges::copy(values, values_.begin());
  find_waves(static_cast<int>(values.size()) - 1);
}

void Junction::accept_calm(const Vector& z, const calm::Taken& step) {
  std::copy_n(z.begin(), law_->unknowns, values_[0].begin());
  calm_until_ = step.until;
}

}  // namespace brink::junction
