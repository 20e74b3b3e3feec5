#include "adapt/leaves.hpp"

#include <algorithm>
#include <cmath>

#include "parallel/partition.hpp"

namespace brink {
namespace {

Grid leaf_grid(const Layout& layout, int rank, bool periodic) {
  return {layout.mosaic, layout.mosaic->leaves_in(layout.cells_of(rank)), periodic};
}

}  // namespace

Layout balanced(std::shared_ptr<const Mosaic> mosaic, int ranks, int shared, std::int64_t least) {
  const auto steps = [&](const Mosaic::Run& run) {
    return std::ldexp(1.0, std::max(run.level - shared, 0));
  };
  const auto work = [&](const Mosaic::Run& run) {
    return steps(run) * static_cast<double>(run.count);
  };
  double total = 0;
  for (const Mosaic::Run& run : mosaic->runs()) total += work(run);
  std::vector<std::int64_t> bounds{0};
  auto run = mosaic->runs().begin();
  double before = 0;
  for (int rank = 1; rank < ranks; ++rank) {
    const double due = total * rank / ranks;
    for (; before + work(*run) < due; ++run) before += work(*run);
    const double cell = static_cast<double>(run->first) + (due - before) / steps(*run);
    bounds.push_back(std::clamp<std::int64_t>(std::llround(std::ldexp(cell, -run->level)),
                                              bounds.back() + least,
                                              mosaic->base() - least * (ranks - rank)));
  }
  bounds.push_back(mosaic->base());
  return {std::move(mosaic), std::move(bounds)};
}

Leaves::Leaves(Communicator ranks, int variables, bool periodic, Layout layout)
    : ranks_(std::move(ranks)),
      variables_(variables),
      periodic_(periodic),
      grid_(leaf_grid(layout, ranks_.rank(), periodic)),
      store_(variables),
      fetched_(variables) {
  reshape(std::move(layout));
}

void Leaves::reshape(Layout layout) {
  layout_ = std::move(layout);
  grid_ = leaf_grid(layout_, ranks_.rank(), periodic_);
  store_.make_room(grid_.range().count);
  rows_ = store_.rows(0, variables_);
}

ranks::Range Leaves::window_of(const Layout& layout, int rank, int margin) const {
  const ranks::Range wide = between(layout.bounds[rank] - margin, layout.bounds[rank + 1] + margin);
  return periodic_ ? wide : overlap(wide, {0, layout.mosaic->base()});
}

std::vector<std::pair<ranks::Range, std::int64_t>> Leaves::parts_of(ranks::Range window) const {
  const std::int64_t cells = layout_.mosaic->base();
  std::vector<std::pair<ranks::Range, std::int64_t>> parts;
  for (const std::int64_t moved : {cells, std::int64_t{0}, -cells}) {
    const ranks::Range part = overlap({window.first + moved, window.count}, {0, cells});
    if (part.count > 0) parts.emplace_back(part, moved);
  }
  return parts;
}

Leaves::Window Leaves::fetch(const Layout& next, int margin) {
  const Mosaic& mosaic = *layout_.mosaic;
  const bool alone = ranks_.count() == 1;
  Window window{.runs = {}, .rows = rows_};
  std::int64_t count = 0;
  for (const auto& [part, moved] : parts_of(window_of(next, ranks_.rank(), margin))) {
    for (Mosaic::Run run : mosaic.runs_in(part)) {
      run.first -= moved * (std::int64_t{1} << run.level);
      if (!alone) run.leaf = count;
      count += run.count;
      window.runs.push_back(run);
    }
  }
  if (alone) return window;
  fetched_.make_room(count);
  window.rows = fetched_.rows(0, variables_);
  const auto held = [&](int rank) { return mosaic.leaves_in(layout_.cells_of(rank)); };
  const auto wanted = [&](int rank) {
    std::vector<ranks::Range> leaves;
    for (const auto& [part, moved] : parts_of(window_of(next, rank, margin)))
      leaves.push_back(mosaic.leaves_in(part));
    return leaves;
  };
  deliver(ranks_, held, wanted, std::span(rows_).first(variables_),
          std::span(window.rows).first(variables_));
  return window;
}

}  // namespace brink
