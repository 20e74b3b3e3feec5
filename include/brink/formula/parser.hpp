#pragma once

#include <functional>
#include <map>
#include <string>

#include "brink/base/error.hpp"
#include "brink/formula/expr.hpp"

namespace brink {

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

/// Whether `name` is an identifier that the language does not reserve (pi, sin, and, ...).
bool is_free_name(const std::string& name);

}  // namespace brink
