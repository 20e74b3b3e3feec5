#pragma once

#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace brink {

struct TablePoints {
  std::vector<double> x{};
  std::vector<double> y{};
};

/// The column of the values: the second of exactly two, a number from 1, or a name in the header.
using TableColumn = std::variant<std::monostate, int, std::string>;

/// Reads a table from the bytes of `file`. The first column is the argument. Throws InputError.
TablePoints parse_table(std::string_view bytes, const std::string& file,
                        const TableColumn& column = {});

}  // namespace brink
