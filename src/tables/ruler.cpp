#include "tables/ruler.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "tables/commonest.hpp"

namespace brink {
namespace {

/// Where each word starts and ends, in characters as an editor shows them.
std::vector<std::pair<std::size_t, std::size_t>> word_places(std::string_view row,
                                                             const Cells& words) {
  std::size_t shown = 0;
  const char* at = row.data();
  const auto advance = [&](const char* to) {
    for (; at < to; ++at) shown += is_continuation(*at) ? 0 : 1;
    return shown;
  };
  std::vector<std::pair<std::size_t, std::size_t>> places;
  for (const std::string_view word : words) {
    const std::size_t left = advance(word.data());
    places.emplace_back(left, advance(word.data() + word.size()));
  }
  return places;
}

std::optional<std::size_t> shared_edge(const std::vector<std::size_t>& edges) {
  const std::size_t edge = commonest(edges);
  const auto count = static_cast<std::size_t>(std::ranges::count(edges, edge));
  return 3 * count >= 2 * edges.size() ? std::optional(edge) : std::nullopt;
}

}  // namespace

std::optional<Ruler> Ruler::measure(const std::vector<std::string_view>& rows, std::size_t count) {
  if (rows.size() < 2 || count == 0) return std::nullopt;
  std::vector<std::vector<std::size_t>> lefts(count);
  std::vector<std::vector<std::size_t>> rights(count);
  std::set<std::size_t> spacings;
  for (const std::string_view row : rows) {
    if (row.find('\t') != std::string_view::npos) return std::nullopt;
    const auto places = word_places(row, split_cells(row, ' '));
    for (std::size_t k = 0; k < count; ++k) {
      lefts[k].push_back(places[k].first);
      rights[k].push_back(places[k].second);
      if (k > 0) spacings.insert(places[k].first - places[k - 1].second);
    }
  }
  // Words that are always the same distance apart line up only by chance.
  if (spacings.size() < 2 && lefts[0][0] == 0) return std::nullopt;
  Ruler ruler;
  for (std::size_t k = 0; k < count; ++k) {
    const Edges& edges =
        ruler.columns_.emplace_back(Edges{shared_edge(lefts[k]), shared_edge(rights[k])});
    if (!edges.left && !edges.right) return std::nullopt;
  }
  ruler.end_ = commonest(rights.back());
  return ruler;
}

std::optional<Cells> Ruler::place(std::string_view row, const Cells& words) const {
  const auto places = word_places(row, words);
  Cells cells;
  for (std::size_t k = 0; k < words.size(); ++k) {
    const auto [left, right] = places[k];
    const std::size_t next = cells.size();
    while (cells.size() < columns_.size() && columns_[cells.size()].left != left &&
           columns_[cells.size()].right != right) {
      cells.emplace_back();
    }
    if (next < columns_.size() && cells.size() == columns_.size() && left <= end_)
      return std::nullopt;
    // A blank cell takes a character at least, and a blank after it.
    const std::size_t room = left - (k == 0 ? 0 : places[k - 1].second + 1);
    if (room < 2 * (cells.size() - next)) return std::nullopt;
    cells.push_back(words[k]);
  }
  if (cells.size() < columns_.size()) cells.resize(columns_.size());
  return cells;
}

}  // namespace brink
