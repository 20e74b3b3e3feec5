#pragma once

#include <map>
#include <optional>
#include <string>

#include "brink/formula/table.hpp"
#include "brink/parallel/communicator.hpp"
#include "brink/solver/case.hpp"

/// How a stored result records the tables that it came from.
namespace brink {

/// By a table's name: "LOWEST HIGHEST HASH", for the arguments that have been read and the table's
/// values between them, or "none". A table may change in any way that keeps this.
using TableUses = std::map<std::string, std::string>;

/// Collective. What all ranks have read so far.
TableUses table_uses(const Communicator& ranks, const Case& problem);

/// Local. Counts what an earlier attempt read as read by this one.
void note_table_uses(const TableUses& uses, const Case& problem);

/// Local. Why results that were made with the table `name`, when its setting was `before`, may not
/// be those that `table` gives. Nothing if they are.
std::optional<std::string> table_conflict(const std::string& name, const std::string& before,
                                          const TableUses& uses, const Table& table);

}  // namespace brink
