#include <cmath>
#include <cstdint>
#include <cstdlib>

#include "brink/base/error.hpp"
#include "brink/formula/table.hpp"
#include "tables/table_file.hpp"

namespace {

/// Each choice of keys has its own pair of bytes.
brink::TableOptions options_from(unsigned first, unsigned second) {
  using namespace brink;
  const std::vector<TableColumn> columns{{}, 2, 3, "q"};
  const std::vector<std::vector<TableColumn>> arguments{{}, {2}, {"t"}, {1, 2, 3}};
  const std::vector<std::optional<DateOrder>> orders{
      {}, DateOrder::ymd, DateOrder::dmy, DateOrder::mdy};
  const std::vector<std::optional<Text>> origins{
      {}, Text{"2024-03-01"}, Text{"2024-03-01T00:00:00.5-05:00"}, Text{"01:00"}};
  TableOptions options{.column = columns[first % 4],
                       .argument = arguments[first / 4 % 4],
                       .dates = orders[first / 16 % 4],
                       .origin = origins[second % 4]};
  if (second / 4 % 2 == 1) options.missing = {-9999};
  if (second / 8 % 2 == 1) options.missing_words = {"", "Ice"};
  if (second / 16 % 2 == 1) options.zone = Text{"+01:00"};
  if (second / 32 % 2 == 1) options.genuine = {999};
  options.plain_numbers = first / 64 == 3 && !options.dates && options.argument.size() < 2;
  return options;
}

void read_one(std::string_view bytes, const brink::TableOptions& options) {
  brink::TablePoints points;
  try {
    points = brink::parse_table(bytes, "table.csv", options);
  } catch (const brink::InputError&) {
    return;
  }
  const brink::Table table("q", "table.csv", points.x, points.y);
  for (const double x : points.x) {
    if (!std::isfinite(table.value(x))) std::abort();
  }
}

}  // namespace

/// A file is either refused, or makes a Table with a value at each point. Its first two bytes also
/// choose the keys for the rest.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string bytes(data, data + size);
  read_one(bytes, {});
  if (size > 2) read_one(std::string_view(bytes).substr(2), options_from(data[0], data[1]));
  return 0;
}
