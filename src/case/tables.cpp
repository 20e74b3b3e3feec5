#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "base/text_file.hpp"
#include "brink/case/case_file.hpp"
#include "brink/formula/table.hpp"
#include "case/parts.hpp"
#include "tables/cells.hpp"
#include "tables/digest.hpp"
#include "tables/table_file.hpp"

namespace brink {
namespace {

constexpr int most_columns = 10'000;
constexpr std::size_t most_argument_columns = 8;

struct TableSource {
  Text file{};
  TableOptions options{};
  Table::Outside outside = Table::Outside::error;
};

const Choices<Table::Outside> outsides{{"error", Table::Outside::error},
                                       {"hold", Table::Outside::hold},
                                       {"repeat", Table::Outside::repeat}};

TableColumn read_column(const Entry& entry) {
  if (!entry.is(Setting::Kind::string)) return static_cast<int>(entry.whole(1, most_columns));
  if (entry.word().text.empty()) entry.fail("needs a column's name or number");
  return entry.word().text;
}

void read_missing(const Entry& codes, TableOptions& options) {
  for (const Entry& code : codes.list()) {
    if (!code.is(Setting::Kind::string)) {
      options.missing.push_back(code.number());
      continue;
    }
    const std::string word(trimmed(code.word().text));
    options.missing_words.push_back(word);
    if (const auto number = read_number(word); number && number->mark != ',')
      options.missing.push_back(number->value);
  }
}

TableOptions read_table_options(const Entry& entry) {
  TableOptions options;
  if (const auto column = entry.find("column")) options.column = read_column(*column);
  if (const auto argument = entry.find("argument")) {
    for (const Entry& part : argument->list()) options.argument.push_back(read_column(part));
    if (options.argument.empty() || options.argument.size() > most_argument_columns)
      argument->fail(fmt::format("must give 1 to {} columns", most_argument_columns));
  }
  if (const auto missing = entry.find("missing")) read_missing(*missing, options);
  if (const auto genuine = entry.find("genuine")) {
    for (const Entry& value : genuine->list()) options.genuine.push_back(value.number());
  }
  if (const auto dates = entry.find("dates")) {
    constexpr std::array orders{DateOrder::ymd, DateOrder::dmy, DateOrder::mdy};
    const std::size_t index = dates->index_among({"ymd", "dmy", "mdy", "none"});
    options.plain_numbers = index == orders.size();
    if (!options.plain_numbers) options.dates = orders.at(index);
    if (options.plain_numbers && options.argument.size() > 1)
      dates->fail("cannot be 'none': an argument of several columns is a date");
  }
  if (const auto origin = entry.find("origin")) options.origin = origin->moment();
  if (const auto zone = entry.find("zone")) options.zone = zone->word();
  return options;
}

TableSource read_source(const Entry& entry) {
  if (!entry.is(Setting::Kind::table)) return {entry.word()};
  entry.allow(
      {"file", "outside", "column", "argument", "missing", "genuine", "dates", "origin", "zone"});
  return {entry.required("file", "write file = \"NAME.csv\"").word(), read_table_options(entry),
          entry.choice_or("outside", outsides, Table::Outside::error)};
}

/// A table whose numbers stand in the case.
CaseTable listed_table(const Entry& entry, const Case& problem) {
  entry.allow({"x", "y", "outside"});
  const std::string hint = "write x = [0, 1], y = [2, 3], say";
  std::vector<double> x = *read_numbers(entry.required("x", hint), problem);
  std::vector<double> y = *read_numbers(entry.required("y", hint), problem);
  if (x.size() != y.size())
    entry.fail(fmt::format("has {} arguments, but {} values", x.size(), y.size()));
  if (x.size() < 2 || x.front() == x.back()) entry.fail("needs two or more different arguments");
  const double direction = x.front() < x.back() ? 1 : -1;
  for (std::size_t i = 1; i < x.size(); ++i) {
    if (direction * x[i] < direction * x[i - 1]) {
      entry.fail(fmt::format("must keep rising or keep falling, but {} follows {} at index {}",
                             x[i], x[i - 1], i));
    }
    if (i > 1 && x[i] == x[i - 2])
      entry.fail(fmt::format("has the argument {} three times, and a jump needs only two", x[i]));
  }
  if (direction < 0) {
    std::ranges::reverse(x);
    std::ranges::reverse(y);
  }
  const auto reading = fmt::format("points    {}, from {} to {}", x.size(), x.front(), x.back());
  return {
      {},
      std::make_shared<const Table>(entry.key(), "", std::move(x), std::move(y),
                                    entry.choice_or("outside", outsides, Table::Outside::error)),
      {reading}};
}

/// A table with dates, and the moment that its t = 0 stands for.
struct DatedTable {
  std::string name{};
  Location where{};
  Origin origin{};
  bool given = false;
};

/// Tables that each count from their own first row are silently shifted against each other.
void compare_origins(const std::vector<DatedTable>& dated, Case& problem) {
  for (const DatedTable& table : dated) {
    const auto other = std::ranges::find_if(dated, [&](const DatedTable& one) {
      const Origin& a = table.origin;
      const Origin& b = one.origin;
      // Without both zones, only what the clocks show can be compared.
      const int shift = a.offset && b.offset ? 0 : a.offset.value_or(0) - b.offset.value_or(0);
      return a.second + shift != b.second || a.nanosecond != b.nanosecond;
    });
    if (table.given || other == dated.end()) continue;
    problem.tables[table.name].notices.push_back(
        fmt::format("warning: {}: the table '{}' counts its seconds from {}, but '{}' from {}\n"
                    "  hint: give each an origin, as in origin = {}",
                    table.where.str(), table.name, table.origin.str(), other->name,
                    other->origin.str(), other->origin.str()));
    return;
  }
}

CaseTable filed_table(const Entry& entry, const Case& problem, std::vector<DatedTable>& dated) {
  const TableSource source = read_source(entry);
  if (source.file.text.empty() || source.file.text.find('\0') != std::string::npos)
    entry.fail("needs the name of a file");
  const std::filesystem::path file = problem.file.parent_path() / source.file.text;
  TablePoints points = parse_table(read_bytes(file, max_table_bytes, "table", source.file.where),
                                   file.string(), source.options);
  if (points.origin) {
    dated.push_back(
        {entry.key(), entry.key_where(), *points.origin, source.options.origin.has_value()});
  }
  return {file,
          std::make_shared<const Table>(entry.key(), source.file.text, std::move(points.x),
                                        std::move(points.y), source.outside),
          points.reading, points.notices};
}

}  // namespace

void read_tables(const Entry& tables, Case& problem) {
  std::vector<DatedTable> dated;
  for (const Entry& entry : tables.entries()) {
    check_new_name({entry.key(), entry.key_where()}, "table", problem.scope);
    const bool listed = entry.is(Setting::Kind::table) && !entry.find("file") &&
                        (entry.find("x") || entry.find("y"));
    problem.tables[entry.key()] =
        listed ? listed_table(entry, problem) : filed_table(entry, problem, dated);
    const std::shared_ptr<const Table> table = problem.tables[entry.key()].points;
    problem.settings["tables." + entry.key()] = table_setting(*table);
    problem.scope.functions[entry.key()] = [table](const Expr& argument) {
      return lookup(table, argument);
    };
  }
  compare_origins(dated, problem);
}

}  // namespace brink
