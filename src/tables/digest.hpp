#pragma once

#include <fmt/format.h>

#include <array>
#include <bit>
#include <span>

#include "brink/formula/table.hpp"

namespace brink {

/// 64-bit FNV-1a of some rows' numbers, whatever the file's layout and the machine's byte order.
inline std::uint64_t digest(const Table& table, std::size_t first, std::size_t rows) {
  std::uint64_t hash = 0xCBF29CE484222325U;
  for (const auto* column : {&table.arguments(), &table.values()}) {
    for (const double value : std::span(*column).subspan(first, rows)) {
      const auto bits = std::bit_cast<std::uint64_t>(value + 0.0);  // The sum turns -0 into 0.
      for (unsigned shift = 0; shift < 64; shift += 8)
        hash = (hash ^ ((bits >> shift) & 0xFFU)) * 0x100000001B3U;
    }
  }
  return hash;
}

/// What stands for a table's first `rows` among a case's settings: their count, their digest, and
/// `outside`.
inline std::string table_setting(const Table& table, std::size_t rows) {
  constexpr std::array outside_names{"error", "hold", "repeat"};
  return fmt::format("{} rows, hash {:016x}, outside {}", rows, digest(table, 0, rows),
                     outside_names.at(static_cast<std::size_t>(table.outside())));
}
inline std::string table_setting(const Table& table) {
  return table_setting(table, table.arguments().size());
}

}  // namespace brink
