#pragma once

#include <optional>
#include <string>
#include <vector>

#include "brink/formula/expr.hpp"

/// Vectors and small matrices of formulas.
namespace brink {

using Exprs = std::vector<Expr>;
/// A matrix, row first.
using Formulas = std::vector<Exprs>;

/// 1 where `margin` is above 0, and else 0, even where it is NaN.
Expr is_positive(const Expr& margin);
/// min and max in one instruction, which gives b if either is a NaN. They have no derivatives.
Expr lesser(const Expr& a, const Expr& b);
Expr greater(const Expr& a, const Expr& b);
inline bool is_zero(const Expr& formula) { return formula.constant() == 0.0; }
bool uses_any(const Expr& formula, const std::vector<std::string>& variables);
std::set<std::string> variables_of(const Exprs& formulas);
/// As for one, but what they share is rewritten once, and stays shared.
Exprs substitute(const Exprs& formulas, const std::map<std::string, Expr>& values);

Exprs symbols(const std::vector<std::string>& names);
/// Replaces each of `names` by its entry in `values`.
Expr substitute(const Expr& formula, const std::vector<std::string>& names, const Exprs& values);
Formulas jacobian_of(const Exprs& values, const std::vector<std::string>& variables);

Exprs times(const Formulas& matrix, const Exprs& vector);
Formulas times(const Formulas& left, const Formulas& right);

/// By cofactors, which need no pivots, skip the zeros and do not depend on units.
struct Inverse {
  explicit Inverse(const Formulas& of);
  Expr determinant;
  Formulas matrix;
};

/// X of  A X = B,  by elimination. Each evaluation takes the largest pivots, so the rows must be of
/// like sizes.
Formulas solve_pivoted(Formulas a, const Formulas& b);

/// The `unknowns` as formulas in `targets`, where each of `values` equals its target. Empty unless
/// they can be had one after another, each in one way only.
std::optional<Exprs> solve_in_turn(const Exprs& values, const std::vector<std::string>& unknowns,
                                   const Exprs& targets);

}  // namespace brink
