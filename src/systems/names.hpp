#pragma once

#include <set>

#include "brink/formula/parser.hpp"

namespace brink {

/// Whether the solver itself gives `name` a meaning in formulas.
inline bool is_reserved(const std::string& name) {
  static const std::set<std::string> reserved{"x", "t", "xdot", "dt", "dx", "inner"};
  return reserved.contains(name);
}

/// Adds a name of the user's choosing to `scope`, unless it already means something.
inline void add_variable(const Text& name, Scope& scope) {
  if (!is_free_name(name.text) || is_reserved(name.text)) {
    throw InputError(name.where, "'" + name.text + "' cannot be used as a name");
  }
  if (scope.names.contains(name.text) || scope.functions.contains(name.text)) {
    throw InputError(name.where, "the name '" + name.text + "' is already taken");
  }
  scope.names[name.text] = Expr::variable(name.text);
}

}  // namespace brink
