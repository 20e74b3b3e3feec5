#include "systems/names.hpp"

#include <algorithm>
#include <set>

namespace brink {

void add_variable(const Text& name, Scope& scope) {
  static const std::set<std::string> reserved{"x", "t", "xdot", "dt", "dx", "inner"};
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
