#pragma once

#include <string>

#include "brink/formula/table.hpp"

namespace brink {

/// What stands for a table among a case's settings: its rows, a hash of their numbers, and
/// `outside`.
std::string table_setting(const Table& table);

}  // namespace brink
