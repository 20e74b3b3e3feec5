#include "formula/algebra.hpp"

#include <algorithm>
#include <bit>

#include "formula/node.hpp"

namespace brink {
namespace {

using formula::Op;

/// The determinants of a matrix's square parts, each computed once.
class Minors {
 public:
  explicit Minors(const Formulas& matrix) : matrix_(matrix) {}

  /// One bit for each row, and for each column, of the part.
  Expr operator()(unsigned rows, unsigned columns) {
    if (rows == 0) return 1.0;
    if (const auto found = known_.find({rows, columns}); found != known_.end())
      return found->second;
    const int row = std::countr_zero(rows);
    Expr sum;
    bool odd = false;
    for (unsigned left = columns; left != 0; left &= left - 1, odd = !odd) {
      const int column = std::countr_zero(left);
      if (is_zero(matrix_[row][column])) continue;
      const Expr term = matrix_[row][column] * (*this)(rows & (rows - 1), columns ^ (1U << column));
      sum = odd ? sum - term : sum + term;
    }
    return known_[{rows, columns}] = sum;
  }

 private:
  const Formulas& matrix_;
  std::map<std::pair<unsigned, unsigned>, Expr> known_;
};

/// What the operand `side` of `node` must be for the node to equal `target`.
std::optional<Expr> undo(const Expr::Node& node, std::size_t side, const Expr& target) {
  const Expr& other = node.operands[node.operands.size() - 1 - side];
  switch (node.op) {
    case Op::add:
      return target - other;
    case Op::subtract:
      return side == 0 ? target + other : other - target;
    case Op::multiply:
      return target / other;
    case Op::divide:
      return side == 0 ? target * other : other / target;
    case Op::negate:
      return -target;
    case Op::sqrt:
      return target * abs(target);  // Negative for a target that no root has.
    case Op::cbrt:
      return target * target * target;
    case Op::exp:
      return log(target);
    case Op::log:
      return exp(target);
    case Op::pow:
      return side == 0 ? pow(target, 1.0 / other) : log(target) / log(other);
    default:
      return std::nullopt;
  }
}

std::optional<Expr> solve_for(Expr value, const std::string& unknown, Expr target) {
  const auto holds = [&](const Expr& part) { return part.uses(unknown); };
  while (value.node().op != Op::variable) {
    const Exprs operands = value.node().operands;
    const std::size_t side = std::ranges::find_if(operands, holds) - operands.begin();
    const auto inner = std::ranges::count_if(operands, holds) == 1
                           ? undo(value.node(), side, target)
                           : std::nullopt;
    if (!inner) {
      const Expr slope = derivative(value, unknown);
      if (is_zero(slope) || holds(slope)) return std::nullopt;
      return (target - substitute(value, {{unknown, 0.0}})) / slope;
    }
    target = *inner;
    value = operands[side];
  }
  return target;
}

}  // namespace

Expr is_positive(const Expr& margin) { return formula::make(Op::positive, {margin}); }
Expr lesser(const Expr& a, const Expr& b) { return formula::make(Op::lesser, {a, b}); }
Expr greater(const Expr& a, const Expr& b) { return formula::make(Op::greater, {a, b}); }

bool uses_any(const Expr& formula, const std::vector<std::string>& variables) {
  const auto used = formula.variables();
  return std::ranges::any_of(variables, [&](const auto& name) { return used.contains(name); });
}

Exprs symbols(const std::vector<std::string>& names) {
  Exprs all;
  for (const std::string& name : names) all.push_back(Expr::variable(name));
  return all;
}

Expr substitute(const Expr& formula, const std::vector<std::string>& names, const Exprs& values) {
  std::map<std::string, Expr> named;
  for (std::size_t k = 0; k < names.size(); ++k) named[names[k]] = values[k];
  return substitute(formula, named);
}

Formulas jacobian_of(const Exprs& values, const std::vector<std::string>& variables) {
  Formulas jacobian;
  for (const Expr& value : values) {
    auto& row = jacobian.emplace_back();
    for (const auto& name : variables) row.push_back(derivative(value, name));
  }
  return jacobian;
}

Exprs times(const Formulas& matrix, const Exprs& vector) {
  Exprs product(matrix.size());
  for (std::size_t i = 0; i < matrix.size(); ++i) {
    for (std::size_t j = 0; j < vector.size(); ++j)
      product[i] = product[i] + matrix[i][j] * vector[j];
  }
  return product;
}

Formulas times(const Formulas& left, const Formulas& right) {
  const std::size_t n = left.size();
  Formulas product(n, Exprs(n));
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) {
      for (std::size_t k = 0; k < n; ++k) product[i][j] = product[i][j] + left[i][k] * right[k][j];
    }
  }
  return product;
}

Inverse::Inverse(const Formulas& of) : matrix(of) {
  const unsigned all = (1U << of.size()) - 1;
  Minors minors(of);
  determinant = minors(all, all);
  const Expr reciprocal = 1.0 / determinant;
  for (std::size_t i = 0; i < of.size(); ++i) {
    for (std::size_t j = 0; j < of.size(); ++j) {
      const Expr entry = minors(all ^ (1U << j), all ^ (1U << i)) * reciprocal;
      matrix[i][j] = (i + j) % 2 == 0 ? entry : -entry;
    }
  }
}

Formulas solve_pivoted(Formulas a, const Formulas& b) {
  const std::size_t n = a.size();
  for (std::size_t i = 0; i < n; ++i) a[i].insert(a[i].end(), b[i].begin(), b[i].end());
  Exprs inverses;
  for (std::size_t k = 0; k < n; ++k) {
    for (std::size_t i = k + 1; i < n; ++i) {
      if (is_zero(a[i][k])) continue;
      const Expr swaps = is_zero(a[k][k]) ? 1.0 : is_positive(abs(a[i][k]) - abs(a[k][k]));
      for (std::size_t j = k; j < a[k].size(); ++j) {
        const Expr upper = select(swaps, a[i][j], a[k][j]);
        a[i][j] = select(swaps, a[k][j], a[i][j]);
        a[k][j] = upper;
      }
    }
    inverses.push_back(1.0 / a[k][k]);
    for (std::size_t i = k + 1; i < n; ++i) {
      const Expr factor = a[i][k] * inverses[k];
      for (std::size_t j = k + 1; j < a[k].size(); ++j) a[i][j] = a[i][j] - factor * a[k][j];
    }
  }
  Formulas x(n);
  for (std::size_t i = n; i-- > 0;) {
    for (std::size_t column = n; column < a[i].size(); ++column) {
      Expr sum = a[i][column];
      for (std::size_t j = i + 1; j < n; ++j) sum = sum - a[i][j] * x[j][column - n];
      x[i].push_back(sum * inverses[i]);
    }
  }
  return x;
}

std::optional<Exprs> solve_in_turn(const Exprs& values, const std::vector<std::string>& unknowns,
                                   const Exprs& targets) {
  std::map<std::string, Expr> solved;
  for (std::size_t round = 0; round < unknowns.size(); ++round) {
    for (std::size_t k = 0; k < values.size(); ++k) {
      std::vector<std::string> open = unknowns;
      std::erase_if(open,
                    [&](auto& name) { return solved.contains(name) || !values[k].uses(name); });
      if (open.size() != 1) continue;
      if (const auto root = solve_for(values[k], open[0], targets[k]))
        solved[open[0]] = substitute(*root, solved);
    }
  }
  if (solved.size() < unknowns.size()) return std::nullopt;
  Exprs roots;
  for (const std::string& name : unknowns) roots.push_back(solved.at(name));
  return roots;
}

}  // namespace brink
