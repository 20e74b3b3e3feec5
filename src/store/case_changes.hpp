#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "brink/parallel/communicator.hpp"
#include "brink/solver/case.hpp"

/// Whether a stored result still stands for a case, going by its settings and its tables.
namespace brink {

using Settings = std::map<std::string, std::string>;

/// By a table's name: "LOWEST HIGHEST HASH", for the arguments that have been read and the table's
/// values between them, or "none". A table may change in any way that keeps this.
using TableUses = std::map<std::string, std::string>;

/// Collective. What all ranks have read so far.
TableUses table_uses(const Communicator& ranks, const Case& problem);

/// Local. Counts what an earlier attempt read as read by this one.
void note_table_uses(const TableUses& uses, const Case& problem);

/// Local. A phrase for each way in which `problem` differs from the case of a stored result, other
/// than in the keys that `may_change` and in parts of tables that the result has not read.
std::vector<std::string> case_changes(
    const Settings& before, const TableUses& uses, const Case& problem,
    const std::function<bool(const std::string& key)>& may_change);

/// Collective. Each rank reads the case for itself, so a file that is being added to, or an old one
/// in a node's cache, can give them different cases. Throws InputError if so.
void require_one_case(const Communicator& ranks, const Case& problem);

}  // namespace brink
