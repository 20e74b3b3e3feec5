#include "brink/base/error.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>

namespace brink {
namespace {

/// Edits that turn one word into the other; a swap of neighbours is one, and case is free.
std::size_t distance(const std::string& a, const std::string& b) {
  const auto same = [&](std::size_t i, std::size_t j) {
    return std::tolower(static_cast<unsigned char>(a[i - 1])) ==
           std::tolower(static_cast<unsigned char>(b[j - 1]));
  };
  std::vector<std::vector<std::size_t>> cost(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      if (i == 0 || j == 0) {
        cost[i][j] = i + j;
        continue;
      }
      cost[i][j] = std::min(
          {cost[i - 1][j] + 1, cost[i][j - 1] + 1, cost[i - 1][j - 1] + (same(i, j) ? 0 : 1)});
      if (i > 1 && j > 1 && same(i, j - 1) && same(i - 1, j)) {
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost[a.size()][b.size()];
}

}  // namespace

std::string Location::str() const {
  if (line == 0) return file;
  return column == 0 ? fmt::format("{}:{}", file, line)
                     : fmt::format("{}:{}:{}", file, line, column);
}

InputError::InputError(const Location& where, const std::string& cause)
    : std::runtime_error(where.str().empty() ? cause : where.str() + ": " + cause) {}

std::string suggestion(const std::string& word, const std::vector<std::string>& known) {
  constexpr std::size_t longest_compared = 64;
  constexpr std::size_t most_listed = 24;
  const std::string* nearest = nullptr;
  std::size_t best = std::max<std::size_t>(1, (word.size() + 1) / 3) + 1;
  for (const auto& candidate : known) {
    if (std::max(word.size(), candidate.size()) > longest_compared) continue;
    const std::size_t edits = distance(word, candidate);
    if (edits < best && edits < std::max(word.size(), candidate.size())) {
      best = edits;
      nearest = &candidate;
    }
  }
  if (nearest != nullptr) return fmt::format("\n  hint: did you mean '{}'?", *nearest);
  if (known.empty() || known.size() > most_listed) return "";
  return fmt::format("\n  hint: choose from {}", fmt::join(known, ", "));
}

}  // namespace brink
