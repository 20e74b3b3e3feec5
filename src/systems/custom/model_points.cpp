// What model.cpp answers of one point, as programs for many.
#include <limits>

#include "systems/custom/model.hpp"

namespace brink {

Exprs FormulaModel::magnitude_formulas() const {
  const Exprs q = symbols(terms_.names);
  Exprs all;
  for (int m = 0; m < size(); ++m) {
    Expr least = positive(m) ? 0 : sizes_[m];
    if (const auto h = terms_.dry; h && terms_.is_momentum(m))
      least = least * min(q[*h] / sizes_[*h], 1.0);
    Expr own = max(abs(q[m]), least);
    for (int j = 0; j < size() && sizes_[m] == 0; ++j) own = max(own, coupling_[m][j] * abs(q[j]));
    all.push_back(select(is_positive(own - (positive(m) ? 0 : as_good_as_zero)), own, 1.0));
  }
  return all;
}

const PointPrograms& FormulaModel::compile_points() {
  if (points_) return points_->all;
  const terms::Spot own = terms_.own();
  Expr margin = terms_.margin(own);
  for (int m = 0; m < size() && film; ++m) {
    if (film->least[m] > 0) margin = min(margin, own.q[m] - films_that_flow * film->least[m]);
  }
  Expr total;
  for (const Exprs* some : {&terms_.flux, &terms_.speeds, &terms_.source, &terms_.stiff}) {
    for (const Expr& one : *some) total = total + abs(one);
  }
  points_ = std::make_unique<Points>(
      Points{.margin = terms_.program({margin}),
             .soundness = terms_.program({min(margin, std::numeric_limits<double>::max() - total)}),
             .magnitudes = terms_.program(magnitude_formulas()),
             .waves = terms_.program(pair_formulas(terms_.wave_matrix()))});
  points_->all = {.margin = &points_->margin,
                  .magnitudes = &points_->magnitudes,
                  .forces = &at_ends_.program(),
                  .soundness = &points_->soundness,
                  .flux = &flux_,
                  .scales = &points_->magnitudes,
                  .waves = &points_->waves};
  if (balance_ && steady != nullptr) points_->all.levelling = balance_->levelling();
  return points_->all;
}

}  // namespace brink
