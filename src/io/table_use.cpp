#include "io/table_use.hpp"

#include <fmt/format.h>

#include <array>
#include <bit>
#include <cstdint>
#include <span>

namespace brink {
namespace {

/// 64-bit FNV-1a of some rows' numbers, whatever the file's layout and the machine's byte order.
std::uint64_t digest(const Table& table, std::size_t first, std::size_t rows) {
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

std::string setting_of_first(const Table& table, std::size_t rows) {
  constexpr std::array outside_names{"error", "hold", "repeat"};
  return fmt::format("{} rows, hash {:016x}, outside {}", rows, digest(table, 0, rows),
                     outside_names.at(static_cast<std::size_t>(table.outside())));
}

}  // namespace

std::string table_setting(const Table& table) {
  return setting_of_first(table, table.arguments().size());
}

}  // namespace brink
