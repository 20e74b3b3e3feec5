#pragma once

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>

namespace brink {

class Table;

/// A formula: an immutable graph of operations on constants and named variables. It behaves as a
/// number type, so physics written as a template can be traced into one and differentiated.
/// Conditions are formulas too, with the values 0 and 1.
class Expr {
 public:
  struct Node;

  Expr(double value = 0.0);  // NOLINT(google-explicit-constructor): numbers mix with formulas
  explicit Expr(std::shared_ptr<const Node> node);

  static Expr variable(const std::string& name);
  /// A variable that is never negative, so that sqrt(c*c) simplifies to c.
  static Expr nonnegative(const std::string& name);

  /// The value, where the formula has no variables.
  [[nodiscard]] std::optional<double> constant() const;
  [[nodiscard]] std::set<std::string> variables() const;
  [[nodiscard]] bool uses(const std::string& name) const;
  [[nodiscard]] bool uses_table() const;
  [[nodiscard]] const Node& node() const { return *node_; }

 private:
  std::shared_ptr<const Node> node_;
};

Expr operator+(const Expr& a, const Expr& b);
Expr operator-(const Expr& a, const Expr& b);
Expr operator*(const Expr& a, const Expr& b);
Expr operator/(const Expr& a, const Expr& b);
Expr operator-(const Expr& a);

Expr operator<(const Expr& a, const Expr& b);
Expr operator<=(const Expr& a, const Expr& b);
Expr operator>(const Expr& a, const Expr& b);
Expr operator>=(const Expr& a, const Expr& b);
Expr operator&&(const Expr& a, const Expr& b);
Expr operator||(const Expr& a, const Expr& b);
Expr operator!(const Expr& a);
Expr select(const Expr& condition, const Expr& yes, const Expr& no);

Expr min(const Expr& a, const Expr& b);
Expr max(const Expr& a, const Expr& b);
Expr pow(const Expr& a, const Expr& b);
Expr abs(const Expr& a);
Expr sqrt(const Expr& a);
Expr cbrt(const Expr& a);
Expr exp(const Expr& a);
Expr log(const Expr& a);
Expr sin(const Expr& a);
Expr cos(const Expr& a);
Expr tan(const Expr& a);
Expr asin(const Expr& a);
Expr tanh(const Expr& a);
Expr lookup(std::shared_ptr<const Table> table, const Expr& argument);

/// The exact partial derivative. It is the constant 0 where `formula` does not use `variable`.
Expr derivative(const Expr& formula, const std::string& variable);

/// Replaces variables, all at once, and simplifies again.
Expr substitute(const Expr& formula, const std::map<std::string, Expr>& values);

/// A formula that is positive exactly where `condition` holds and passes through zero where it
/// starts to hold: a - b for a > b, min for `and`, max for `or`. Empty where `condition` is not
/// made of inequalities.
std::optional<Expr> margin(const Expr& condition);

}  // namespace brink
