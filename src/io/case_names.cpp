#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "brink/formula/table.hpp"
#include "brink/io/case_file.hpp"
#include "io/case_parts.hpp"
#include "io/table_file.hpp"
#include "io/table_use.hpp"
#include "io/text_file.hpp"

namespace brink {
namespace {

constexpr int most_columns = 10'000;

struct TableSource {
  Text file{};
  TableColumn column{};
  Table::Outside outside = Table::Outside::error;
};

const Choices<Table::Outside> outsides{{"error", Table::Outside::error},
                                       {"hold", Table::Outside::hold},
                                       {"repeat", Table::Outside::repeat}};

TableSource read_source(const Entry& entry) {
  if (!entry.is(Setting::Kind::table)) return {entry.word()};
  entry.allow({"file", "outside", "column"});
  TableSource source{entry.required("file", "write file = \"NAME.csv\"").word()};
  source.outside = entry.choice_or("outside", outsides, source.outside);
  if (const auto column = entry.find("column")) {
    if (column->is(Setting::Kind::string)) {
      source.column = column->word().text;
    } else {
      source.column = static_cast<int>(column->whole(2, most_columns));
    }
  }
  return source;
}

/// Evaluates each parameter after those that it uses.
class ParameterOrder {
 public:
  ParameterOrder(const std::vector<Entry>& entries, Scope& scope) : scope_(scope) {
    for (const Entry& entry : entries) entries_.emplace(entry.key(), &entry);
  }

  void evaluate(const Entry& entry) {
    if (done_.contains(entry.key())) return;
    const auto earlier = std::find(chain_.begin(), chain_.end(), entry.key());
    if (earlier != chain_.end()) {
      entry.fail(fmt::format("depends on itself: {} -> {}",
                             fmt::join(earlier, chain_.end(), " -> "), entry.key()));
    }
    chain_.push_back(entry.key());
    for (const std::string& name : names_in(entry.formula().text)) {
      if (const auto used = entries_.find(name); used != entries_.end()) evaluate(*used->second);
    }
    chain_.pop_back();
    scope_.names[entry.key()] = entry.number();
    done_.insert(entry.key());
  }

 private:
  Scope& scope_;
  std::map<std::string, const Entry*> entries_;
  std::vector<std::string> chain_;
  std::set<std::string> done_;
};

}  // namespace

void check_new_name(const Text& name, const char* role, const Scope& scope) {
  static const std::set<std::string> reserved{"x", "t", "xdot", "dx", "dt", "inner"};
  const auto refuse = [&](const char* reason) {
    throw InputError(name.where,
                     fmt::format("'{}' cannot name a {}: {}", excerpt(name.text), role, reason));
  };
  if (!is_free_name(name.text + "_") || name.text.empty()) {
    refuse("a name has ASCII letters, digits and _, and starts with no digit");
  }
  if (!is_free_name(name.text) || reserved.contains(name.text))
    refuse("it has a meaning in formulas already");
  if (scope.names.contains(name.text)) refuse("a parameter has that name");
  if (scope.functions.contains(name.text)) refuse("a table has that name");
}

void read_tables(const Entry& tables, Case& problem) {
  Scope& scope = problem.scope;
  for (const Entry& entry : tables.entries()) {
    check_new_name({entry.key(), entry.key_where()}, "table", scope);
    const TableSource source = read_source(entry);
    if (source.file.text.empty() || source.file.text.find('\0') != std::string::npos)
      entry.fail("needs the name of a file");
    const std::filesystem::path file = problem.file.parent_path() / source.file.text;
    TablePoints points = parse_table(read_bytes(file, max_table_bytes, "table", source.file.where),
                                     file.string(), source.column);
    const auto table = std::make_shared<const Table>(
        entry.key(), source.file.text, std::move(points.x), std::move(points.y), source.outside);
    problem.tables[entry.key()] = {file, table};
    problem.settings["tables." + entry.key()] = table_setting(*table);
    scope.functions[entry.key()] = [table](const Expr& argument) {
      return lookup(table, argument);
    };
  }
}

void read_parameters(const Entry& parameters, Scope& scope) {
  const std::vector<Entry> entries = parameters.entries();
  for (const Entry& entry : entries) {
    check_new_name({entry.key(), entry.key_where()}, "parameter", scope);
    scope.names[entry.key()] = 0.0;  // Known from the start, so that a misspelling gets its hint.
  }
  ParameterOrder order(entries, scope);
  for (const Entry& entry : entries) order.evaluate(entry);
}

}  // namespace brink
