#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "case/parts.hpp"

namespace brink {

NumberList read_numbers(const Entry& entry, const Case& problem) {
  if (!entry.is(Setting::Kind::table)) {
    if (!entry.is(Setting::Kind::list)) entry.fail("must be a list of numbers");
    std::vector<double> values;
    for (const Entry& item : entry.list()) values.push_back(item.number());
    return std::make_shared<const std::vector<double>>(std::move(values));
  }
  const auto name = entry.find("array");
  if (!name) entry.fail("must be a list of numbers, not a table");
  entry.allow({"array", "centres"});
  const auto found = problem.arrays.find(name->word().text);
  if (found == problem.arrays.end()) {
    entry.fail(
        "stands for an array that was in a program's memory\n  hint: give the numbers in its "
        "place");
  }
  const std::vector<double>& values = *found->second;
  const auto bad = std::ranges::find_if(values, [](double one) { return !std::isfinite(one); });
  if (bad != values.end())
    entry.fail(fmt::format("must be finite, but has {} at index {}", *bad, bad - values.begin()));
  return found->second;
}

}  // namespace brink
