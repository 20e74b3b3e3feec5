#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <functional>

#include "brink/base/error.hpp"
#include "io/table_file.hpp"

/// A table is either refused, or has two or more finite points in order.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace brink;
  const std::string bytes(data, data + size);
  for (const TableColumn& column : {TableColumn(), TableColumn(3), TableColumn("q")}) {
    try {
      const auto [x, y] = parse_table(bytes, "table.csv", column);
      if (x.size() < 2 || x.size() != y.size() ||
          std::adjacent_find(x.begin(), x.end(), std::greater_equal<>()) != x.end() ||
          !std::all_of(y.begin(), y.end(), [](double value) { return std::isfinite(value); })) {
        std::abort();
      }
    } catch (const InputError&) {
      continue;
    }
  }
  return 0;
}
