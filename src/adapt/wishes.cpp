#include "adapt/wishes.hpp"

#include <algorithm>
#include <cmath>

#include "adapt/hierarchy.hpp"
#include "parallel/partition.hpp"

namespace brink {
namespace {

/// The cells, `times` levels coarser, that cover these.
ranks::Range covering(ranks::Range cells, int times) {
  return between(cells.first >> times, ((cells.end() - 1) >> times) + 1);
}

ranks::Range widened(ranks::Range cells, std::int64_t by) {
  return {cells.first - by, cells.count + 2 * by};
}

/// Sorts and joins stretches, and fits them into a level of `cells`. A gap too narrow for two rims
/// is filled, and so is one too narrow for one at an end.
Stretches tidy(Stretches all, std::int64_t cells, bool periodic) {
  for (std::size_t k = 0, count = all.size(); periodic && k < count; ++k) {
    for (const std::int64_t turn : {-cells, cells})
      all.push_back({all[k].first + turn, all[k].count});
  }
  std::ranges::sort(all, {}, &ranks::Range::first);
  Stretches joined;
  for (const ranks::Range one : all) {
    if (joined.empty() || one.first - joined.back().end() >= std::int64_t{2} * rim_cells) {
      joined.push_back(one);
    } else {
      joined.back() = between(joined.back().first, std::max(joined.back().end(), one.end()));
    }
  }
  for (ranks::Range& one : joined) {
    if (!periodic && one.first < rim_cells) one = between(0, one.end());
    if (!periodic && one.end() > cells - rim_cells) one = between(one.first, cells);
    one = overlap(one, {0, cells});
  }
  std::erase_if(joined, [](ranks::Range one) { return one.count == 0; });
  return joined;
}

}  // namespace

void Wishes::add(const Communicator& ranks, std::span<const Roughness> found,
                 const Census& census) {
  std::vector<std::int64_t> asked;  // A level, and the first and the end of its cells to halve.
  for (const Roughness& one : found) {
    const int level = census.level_for(one) - 1;
    if (level < 0) continue;
    const ranks::Range cells = level >= one.level ? halves(one.cells, level - one.level)
                                                  : covering(one.cells, one.level - level);
    const std::size_t size = asked.size();
    if (size > 0 && asked[size - 3] == level && cells.first >= asked[size - 2] &&
        cells.first <= asked[size - 1]) {
      asked.back() = std::max(asked.back(), cells.end());
    } else {
      asked.insert(asked.end(), {level, cells.first, cells.end()});
    }
  }
  asked = gather_all(ranks, asked);
  for (std::size_t k = 0; k < asked.size(); k += 3) {
    if (asked[k] >= std::ssize(wanted_)) wanted_.resize(asked[k] + 1);
    wanted_[asked[k]].push_back(between(asked[k + 1], asked[k + 2]));
  }
}

int Wishes::finest(const Mosaic& last) const {
  return std::max(static_cast<int>(wanted_.size()), last.finest() - 1);
}

Mosaic Wishes::grant(const Mosaic& last, const Terms& terms) const {
  // Beyond where a wave itself may get to, for its smear.
  constexpr double spare_cells = 4;
  const int levels = std::max(finest(last), terms.ends);
  std::vector<Stretches> halved(levels);
  for (int level = levels - 1; level >= 0; --level) {
    const std::int64_t cells = last.base() << level;
    Stretches all;
    const double travel = std::ldexp(terms.courant, std::max(level + 1 - terms.shared, 0));
    const auto buffer = static_cast<std::int64_t>(std::ceil(0.5 * (travel + spare_cells)));
    for (std::size_t k = 0; level < std::ssize(wanted_) && k < wanted_[level].size(); ++k)
      all.push_back(widened(wanted_[level][k], buffer));
    for (std::size_t k = 0; level + 1 < last.finest() && k < last.halved()[level + 1].size(); ++k)
      all.push_back(covering(last.halved()[level + 1][k], 1));
    for (std::size_t k = 0; level + 1 < levels && k < halved[level + 1].size(); ++k)
      all.push_back(covering(widened(halved[level + 1][k], rim_cells), 1));
    const bool at_ends = std::ranges::any_of(all, [&](ranks::Range one) {
      return one.first < rim_cells || one.end() > cells - rim_cells;
    });
    if (!terms.periodic && (at_ends || level < terms.ends))
      all.insert(all.end(), {{0, rim_cells}, {cells - rim_cells, rim_cells}});
    halved[level] = tidy(std::move(all), cells, terms.periodic);
  }
  return Mosaic(last.base(), std::move(halved));
}

int level_at_ends(const Mosaic& mosaic) {
  return std::max(mosaic.runs().front().level, mosaic.runs().back().level);
}

}  // namespace brink
