#pragma once

#include "brink/solver/case.hpp"
#include "settings/entry.hpp"
#include "systems/names.hpp"

// The readers of a case file's tables. All throw InputError.

namespace brink {

/// Adds the tables to the case, to its scope and to its settings.
void read_tables(const Entry& tables, Case& problem);
/// `scope` must be the one in which `parameters` evaluates.
void read_parameters(const Entry& parameters, Scope& scope);

SystemSpec read_system(const Entry& system, const Scope& scope);
/// Refuses entries of `table` that are named like a variable of the system, which would hide them.
void check_against_system(const Entry& table, const SystemSpec& system);
EndSpec read_end(const Entry& end, const Scope& scope);
Scheme read_scheme(const Entry& table);

}  // namespace brink
