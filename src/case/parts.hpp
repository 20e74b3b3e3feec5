#pragma once

#include "brink/solver/case.hpp"
#include "settings/entry.hpp"
#include "systems/names.hpp"

// The readers of a case file's tables. All throw InputError.

namespace brink {

inline constexpr std::int64_t most_cells = 1'000'000'000'000;

/// Adds the tables to the case, to its scope and to its settings.
void read_tables(const Entry& tables, Case& problem);
/// A list, or one of the case's arrays. The numbers are finite.
NumberList read_numbers(const Entry& entry, const Case& problem);
/// `scope` must be the one in which `parameters` evaluates.
void read_parameters(const Entry& parameters, Scope& scope);

SystemSpec read_system(const Entry& system, const Scope& scope);
/// Refuses entries of `table` that are named like a variable of the system, which would hide them.
void check_against_system(const Entry& table, const SystemSpec& system);
EndSpec read_end(const Entry& end, const Scope& scope);
Scheme read_scheme(const Entry& table);

/// [system], [initial] and [exact].
void read_physics(const Entry& root, Case& problem);
/// `faces` and `area`.
void read_shape(const Entry& table, Domain& domain);
/// Multiplies the cells by `refine`, if the table has it.
void refine(const Entry& table, Domain& domain);
/// [time], [scheme], [checkpoint], and [output] but for its gauges.
void read_run(const Entry& root, Case& problem);
std::vector<Entry> gauge_entries(const Entry& root);
/// No name may stand for two things in one formula.
void check_names(const Entry& root, const Case& problem);
/// Formulas may use `area`, unless the case has that name for something else.
void name_area(Case& problem);
/// Saved states and modes go by position, so their order is a setting too.
void note_order(const std::string& path, const Setting& law,
                std::map<std::string, std::string>& settings);

/// All but [tables]. `own_parameters` are the case's, before its system's were added.
void read_network(Setting& document, Setting own_parameters, Case& problem);

}  // namespace brink
