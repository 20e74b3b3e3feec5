#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "brink/base/error.hpp"
#include "tables/moment.hpp"

namespace brink {

/// A column of a file: none given, its number from 1, or its name in the header.
using TableColumn = std::variant<std::monostate, int, std::string>;

/// The keys of an entry of [tables] that say how to read its file.
struct TableOptions {
  TableColumn column{};
  std::vector<TableColumn> argument{};  ///< Several columns hold the parts of a date and time.
  std::vector<double> missing{};        ///< Numbers that stand for no value.
  std::vector<std::string> missing_words{};
  std::vector<double> genuine{};  ///< Numbers that look like such codes, but are data.
  std::optional<DateOrder> dates{};
  bool plain_numbers = false;  ///< The argument is no date, whatever it looks like.
  std::optional<Text> origin{};
  std::optional<Text> zone{};
};

struct TablePoints {
  std::vector<double> x{};  ///< Never falling. One that stands twice is a jump.
  std::vector<double> y{};
  std::optional<Origin> origin{};      ///< What x = 0 stands for, if the argument is a date.
  std::vector<std::string> reading{};  ///< How the file was read, in a few lines.
  std::vector<std::string> notices{};  ///< What was read, but may not be what was meant.
};

/// Reads a table from the bytes of `file`. Throws InputError.
TablePoints parse_table(std::string_view bytes, const std::string& file,
                        const TableOptions& options = {});

}  // namespace brink
