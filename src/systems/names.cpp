#include "systems/names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "base/text_file.hpp"

namespace brink {

namespace {
const std::set<std::string> reserved{"x", "t", "xdot", "dt", "dx", "inner"};
}  // namespace

void check_new_name(const Text& name, const char* role, const Scope& scope) {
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

void add_variable(const Text& name, Scope& scope) {
  if (!is_free_name(name.text) || reserved.contains(name.text)) {
    throw InputError(name.where, "'" + name.text + "' cannot be used as a name");
  }
  if (scope.names.contains(name.text) || scope.functions.contains(name.text)) {
    throw InputError(name.where, "the name '" + name.text + "' is already taken");
  }
  scope.names[name.text] = Expr::variable(name.text);
}

std::map<std::string, Expr> resolve(const std::map<std::string, Text>& texts, const Scope& scope) {
  std::map<std::string, Expr> waiting;
  for (const auto& [name, text] : texts) waiting[name] = parse_formula(text, scope);
  std::map<std::string, Expr> done;
  while (!waiting.empty()) {
    const auto ready = std::find_if(waiting.begin(), waiting.end(), [&](const auto& entry) {
      const auto used = entry.second.variables();
      return std::none_of(used.begin(), used.end(),
                          [&](const std::string& name) { return waiting.contains(name); });
    });
    if (ready == waiting.end()) {
      const std::string& name = waiting.begin()->first;
      throw InputError(texts.at(name).where,
                       "the formula for '" + name + "' goes round in a circle");
    }
    done[ready->first] = substitute(ready->second, done);
    waiting.erase(ready);
  }
  return done;
}

}  // namespace brink
