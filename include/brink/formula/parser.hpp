#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <set>
#include <string>

#include "brink/base/error.hpp"
#include "brink/formula/expr.hpp"

namespace brink {

inline constexpr std::size_t max_formula_length = 20'000;  ///< In bytes.
inline constexpr int max_formula_nesting = 200;            ///< Brackets, signs and powers.

/// The names that a formula may use besides the built-in ones.
struct Scope {
  std::map<std::string, Expr> names{};
  /// Functions of one argument: tables, dx(), dt(). An InputError from one gets the call's place.
  std::map<std::string, std::function<Expr(const Expr&)>> functions{};
};

/// Throws InputError with the line and column of the fault.
Expr parse_formula(const Text& source, const Scope& scope);

/// Parses "a = b" into a - b.
Expr parse_equation(const Text& source, const Scope& scope);

/// Every word of `text` that could be a name. The text need not be a valid formula.
std::set<std::string> names_in(const std::string& text);

/// Whether `name` is an identifier that the language does not reserve (pi, sin, and, ...).
bool is_free_name(const std::string& name);

}  // namespace brink
