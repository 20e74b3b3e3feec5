#include "cells/mosaic.hpp"

#include <algorithm>

namespace brink {

Mosaic::Mosaic(std::int64_t base, std::vector<Stretches> halved)
    : base_(base), halved_(std::move(halved)) {
  while (!halved_.empty() && halved_.back().empty()) halved_.pop_back();
  std::vector<std::size_t> next(halved_.size());
  add_runs(0, 0, base, next);
}

/// `next` holds each level's first stretch that has yet to be passed.
void Mosaic::add_runs(int level, std::int64_t from, std::int64_t to,
                      std::vector<std::size_t>& next) {
  const auto add_until = [&](std::int64_t end) {
    if (end > from) runs_.push_back({level, from, end - from, runs_.empty() ? 0 : leaves()});
  };
  while (level < finest() && next[level] < halved_[level].size() &&
         halved_[level][next[level]].first < to) {
    const ranks::Range cells = halved_[level][next[level]++];
    add_until(cells.first);
    add_runs(level + 1, 2 * cells.first, 2 * cells.end(), next);
    from = cells.end();
  }
  add_until(to);
}

const Mosaic::Run& Mosaic::run_of(std::int64_t leaf) const {
  return *(std::ranges::upper_bound(runs_, leaf, {}, &Run::leaf) - 1);
}

std::vector<Mosaic::Run>::const_iterator Mosaic::run_from(std::int64_t cell) const {
  return std::partition_point(runs_.begin(), runs_.end(),
                              [&](const Run& run) { return run.end() <= cell << run.level; });
}

std::vector<Mosaic::Run> Mosaic::runs_in(ranks::Range cells) const {
  std::vector<Run> found;
  for (auto run = run_from(cells.first); run != runs_.end(); ++run) {
    const ranks::Range part = overlap({run->first, run->count}, halves(cells, run->level));
    if (part.count == 0) break;
    found.push_back({run->level, part.first, part.count, run->leaf + part.first - run->first});
  }
  return found;
}

ranks::Range Mosaic::leaves_in(ranks::Range cells) const {
  const auto leaf_at = [&](std::int64_t cell) {
    const auto run = run_from(cell);
    return run == runs_.end() ? leaves() : run->leaf + (cell << run->level) - run->first;
  };
  return between(leaf_at(cells.first), leaf_at(cells.end()));
}

bool Mosaic::same_as(const Mosaic& other) const {
  return std::ranges::equal(runs_, other.runs_, [](const Run& a, const Run& b) {
    return a.level == b.level && a.count == b.count;
  });
}

}  // namespace brink
