#pragma once

#include <algorithm>
#include <cstddef>
#include <map>
#include <vector>

namespace brink {

/// The value that occurs most often; among equals, the earliest. With no values, Value{}.
template <class Value>
Value commonest(const std::vector<Value>& values) {
  std::map<Value, std::size_t> counts;
  for (const Value& value : values) ++counts[value];
  if (values.empty()) return {};
  return *std::ranges::max_element(values, {}, [&](const Value& value) { return counts[value]; });
}

}  // namespace brink
