#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "store/table_use.hpp"

namespace brink {

using Settings = std::map<std::string, std::string>;

/// Local. A phrase for each way in which `problem` differs from the case of a stored result, other
/// than in the keys that `may_change` and in parts of tables that the result has not read.
std::vector<std::string> case_changes(
    const Settings& before, const TableUses& uses, const Case& problem,
    const std::function<bool(const std::string& key)>& may_change);

/// Collective. Each rank reads the case for itself, so a file that is being added to, or an old one
/// in a node's cache, can give them different cases. Throws InputError if so.
void require_one_case(const Communicator& ranks, const Case& problem);

}  // namespace brink
