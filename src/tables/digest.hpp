#pragma once

#include <cstdint>
#include <string>

#include "brink/formula/table.hpp"

namespace brink {

/// 64-bit FNV-1a of some rows' numbers, whatever the file's layout and the machine's byte order.
std::uint64_t digest(const Table& table, std::size_t first, std::size_t rows);

/// What stands for a table's first `rows` among a case's settings: their count, their digest, and
/// `outside`.
std::string table_setting(const Table& table, std::size_t rows);
inline std::string table_setting(const Table& table) {
  return table_setting(table, table.arguments().size());
}

}  // namespace brink
