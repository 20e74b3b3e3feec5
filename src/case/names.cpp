#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "case/parts.hpp"

namespace brink {
namespace {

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
