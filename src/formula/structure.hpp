#pragma once

#include "formula/algebra.hpp"

/// What can be read off the way in which a formula is written.
namespace brink {

/// The terms of a sum, with products and quotients multiplied out while they stay within `most`.
Exprs terms_of(const Expr& formula, std::size_t most);

/// The largest parts of `formula` that vary with x and with nothing else.
Exprs coefficients_of(const Expr& formula);

/// The same formula, with each quotient as a product with a reciprocal. Those by one divisor then
/// share a division, and those by a coefficient need none.
Expr by_reciprocals(const Expr& formula);

/// Whether one of `variables` decides a condition, or a step such as floor().
bool switches_on(const Expr& formula, const std::vector<std::string>& variables);

/// The formula, with each if() of x alone replaced by a blend that has `share` of its first branch.
/// Adds the two branches of each to `branches`.
Expr blended(const Expr& formula, const Expr& share, Exprs& branches);

/// The places, in order, where one of some formulas in x jumps between `left` and `right`. They are
/// sought in as many equal `intervals`, each of which shows at most one jump of each formula.
std::vector<double> find_jumps(const Exprs& formulas, double left, double right, int intervals);

}  // namespace brink
