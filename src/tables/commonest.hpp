#pragma once

#include <cstddef>
#include <map>
#include <vector>

namespace brink {

/// The value that occurs most often; among equals, the earliest.
template <class Value>
Value commonest(const std::vector<Value>& values) {
  std::map<Value, std::size_t> counts;
  for (const Value& value : values) ++counts[value];
  Value best{};
  std::size_t most = 0;
  for (const Value& value : values) {
    if (counts[value] <= most) continue;
    most = counts[value];
    best = value;
  }
  return best;
}

}  // namespace brink
