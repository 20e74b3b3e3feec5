#pragma once

#include "brink/formula/parser.hpp"

namespace brink {

/// Refuses a name that formulas could not use, or that `scope` has already.
void check_new_name(const Text& name, const char* role, const Scope& scope);

/// Adds a name of the user's choosing to `scope` as a variable, unless it already means something.
void add_variable(const Text& name, Scope& scope);

/// Parses formulas that may use one another, in any order, through variables of their names.
std::map<std::string, Expr> resolve(const std::map<std::string, Text>& texts, const Scope& scope);

}  // namespace brink
