#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "case/parts.hpp"

namespace brink {
namespace {

/// Evaluates a parameter after those that it uses. `pending` holds those that have no value yet,
/// and `chain` those that are waiting for this one.
void evaluate_parameter(const std::string& name, std::map<std::string, const Entry*>& pending,
                        std::vector<std::string>& chain, Scope& scope) {
  if (!pending.contains(name)) return;
  const Entry& entry = *pending.at(name);
  if (const auto earlier = std::ranges::find(chain, name); earlier != chain.end()) {
    entry.fail(
        fmt::format("depends on itself: {} -> {}", fmt::join(earlier, chain.end(), " -> "), name));
  }
  chain.push_back(name);
  for (const std::string& used : names_in(entry.formula().text)) {
    evaluate_parameter(used, pending, chain, scope);
  }
  chain.pop_back();
  scope.names[name] = entry.number();
  pending.erase(name);
}

}  // namespace

void read_parameters(const Entry& parameters, Scope& scope) {
  const std::vector<Entry> entries = parameters.entries();
  std::map<std::string, const Entry*> pending;
  for (const Entry& entry : entries) {
    check_new_name({entry.key(), entry.key_where()}, "parameter", scope);
    scope.names[entry.key()] = 0.0;  // Known from the start, so that a misspelling gets its hint.
    pending[entry.key()] = &entry;
  }
  std::vector<std::string> chain;
  for (const Entry& entry : entries) evaluate_parameter(entry.key(), pending, chain, scope);
}

}  // namespace brink
