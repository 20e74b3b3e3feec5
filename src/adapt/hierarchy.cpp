// Lays out the patches of a mosaic, and passes values between them and its leaves.

#include "adapt/hierarchy.hpp"

#include <algorithm>

namespace brink {
namespace {

/// On each side of a patch: its ghosts, and what a kernel may touch beyond those.
constexpr std::int64_t patch_slack = widest_vector + row_slack;

Layout unhalved(const Communicator& ranks, std::int64_t cells) {
  Layout layout{std::make_shared<const Mosaic>(cells),
                std::vector<std::int64_t>(ranks.count() + 1)};
  layout.bounds[ranks.rank() + 1] = ranks.share(cells).end();
  ranks.sum(layout.bounds);
  return layout;
}

}  // namespace

Hierarchy::Hierarchy(const Communicator& ranks, const System& system, const Scheme& scheme,
                     Sweep& sweep, std::int64_t cells, bool periodic, bool moves)
    : ranks_(ranks),
      system_(system),
      scheme_(scheme),
      sweep_(sweep),
      periodic_(periodic),
      moves_(moves),
      variables_(system.rows()),
      buffers_(scheme.stepping == Stepping::hancock ? 2 : 3),
      halving_(system, moves),
      leaves_(ranks, variables_, periodic, unhalved(ranks, cells)),
      layout_(leaves_.layout()),
      store_(buffers_ * variables_) {}

std::int64_t Hierarchy::wrapped(int level, std::int64_t i) const {
  const std::int64_t cells = mosaic().base() << level;
  return !periodic_ ? i : i < 0 ? i + cells : i >= cells ? i - cells : i;
}

Span Hierarchy::span(int level, std::int64_t i, const Geometry& at) const {
  const auto x = [&](std::int64_t face) {
    return at.left + at.length * (static_cast<double>(face) * mosaic().spacing(level));
  };
  return {x(wrapped(level, i)), x(wrapped(level, i) + 1), at.time};
}

Halving::Ground Hierarchy::ground(int level, std::int64_t i, const Geometry& at) const {
  if (!halving_.needs_ground()) return {};
  const Span where = span(level, i, at);
  return halving_.ground(where.left, where.right);
}

void Hierarchy::build(std::shared_ptr<const Mosaic> mosaic, int shared, const Geometry& at) {
  const int margin = margin_cells(scheme_);
  layout_ = layout_of(std::move(mosaic), shared);
  own_ = layout_.cells_of(ranks_.rank());
  const ranks::Range window = leaves_.window_of(layout_, ranks_.rank(), margin);
  lay_patches(window);
  for (int level = 0; level < std::ssize(levels_); ++level) lay_strips(level, window);
  fill(leaves_.fetch(layout_, margin), at);
  fault_.clear();
}

void Hierarchy::lay_patches(ranks::Range window) {
  levels_.resize(mosaic().finest() + 1);
  for (Level& level : levels_) {
    level.patches.clear();
    level.current = level.more_steps = 0;
    level.pace = {};
  }
  levels_[0].patches.push_back({window});
  const auto parts = leaves_.parts_of(window);
  for (int level = 0; level < mosaic().finest(); ++level) {
    std::vector<Patch>& finer = levels_[level + 1].patches;
    for (const auto& [part, moved] : parts) {
      for (const ranks::Range halved : mosaic().halved()[level]) {
        ranks::Range cells = halves(overlap(halved, halves(part, level)));
        if (cells.count == 0) continue;
        cells.first -= moved * (std::int64_t{2} << level);
        if (!finer.empty() && finer.back().cells.end() == cells.first) {
          finer.back().cells.count += cells.count;
        } else {
          finer.push_back({cells});
        }
      }
    }
    std::size_t parent = 0;
    const ranks::Range all = halves(window, level + 1);
    for (Patch& patch : finer) {
      while (2 * levels_[level].patches[parent].cells.end() < patch.cells.end()) ++parent;
      patch.parent = parent;
      patch.edges[0].present = patch.cells.first != all.first;
      patch.edges[1].present = patch.cells.end() != all.end();
    }
  }
  std::int64_t length = patch_slack;
  for (Level& level : levels_) {
    for (Patch& patch : level.patches) {
      patch.origin = length - patch.cells.first;
      length += (patch.cells.count / widest_vector + 1) * widest_vector + 2 * patch_slack;
    }
  }
  store_.make_room(length);
  for (int k = 0; k < buffers_; ++k) starts_[k] = store_.rows(k * variables_, variables_);
}

/// What lies beyond a window is unknown, and spoils only the margin.
void Hierarchy::lay_strips(int level, ranks::Range window) {
  const auto beyond_window = [&](int side) {
    const bool mine = side == 0 ? window.first == own_.first : window.end() == own_.end();
    return mine ? Strip::end : Strip::unknown;
  };
  std::vector<Strip>& strips = levels_[level].strips;
  strips.clear();
  const std::span<Patch> finer =
      level + 1 < std::ssize(levels_) ? levels_[level + 1].patches : std::span<Patch>();
  auto child = finer.begin();
  for (Patch& patch : levels_[level].patches) {
    Strip strip{.cells = patch.cells, .origin = patch.origin};
    const auto meet_edge = [&](int side) {
      Edge& edge = patch.edges[side];
      strip.beyond[side] = edge.present ? Strip::coarser : beyond_window(side);
      strip.crossed[side] = edge.present ? &edge.step : nullptr;
    };
    meet_edge(0);
    for (; child != finer.end() && child->cells.end() <= 2 * patch.cells.end(); ++child) {
      strip.cells = between(strip.cells.first, child->cells.first / 2);
      strip.beyond[1] = Strip::finer;
      strip.crossed[1] = &child->edges[0].coarse;
      if (strip.cells.count > 0) strips.push_back(strip);
      strip.cells = between(child->cells.end() / 2, patch.cells.end());
      strip.beyond[0] = Strip::finer;
      strip.crossed[0] = &child->edges[1].coarse;
    }
    meet_edge(1);
    if (strip.cells.count > 0) strips.push_back(strip);
  }
}

void Hierarchy::fill(const Leaves::Window& old, const Geometry& at) {
  for (const Mosaic::Run& run : old.runs) {
    const auto leaf = [&](std::int64_t i) {
      return shifted(old.rows, variables_, run.leaf + i - run.first);
    };
    for_patches(run.level, {run.first, run.count}, [&](const Patch& patch, ranks::Range cells) {
      const Rows from = leaf(cells.first);
      const Rows to = cell(run.level, patch, cells.first);
      for (int m = 0; m < variables_; ++m) std::copy_n(from[m], cells.count, to[m]);
    });
    if (run.level == 0) continue;
    for_patches(run.level - 1, between((run.first + 1) >> 1, run.end() >> 1),
                [&](const Patch& patch, ranks::Range cells) {
                  halving_.join(leaf(2 * cells.first), cells.count,
                                cell(run.level - 1, patch, cells.first));
                });
  }
  for (int level = 0; level < mosaic().finest(); ++level) {
    const std::int64_t last = (mosaic().base() << level) - 1;
    const auto split = [&](const Patch& patch, ranks::Range cells) {
      const Patch& parent = levels_[level].patches[patch.parent];
      for (std::int64_t i = cells.first / 2; i < cells.end() / 2; ++i) {
        const int inwards = periodic_ ? 0 : i == 0 ? 1 : i == last ? -1 : 0;
        halving_.split(cell(level, parent, i), inwards, ground(level, i, at), at.scale,
                       cell(level + 1, patch, 2 * i));
      }
    };
    for (const Mosaic::Run& run : old.runs) {
      if (run.level <= level)
        for_patches(level + 1, halves({run.first, run.count}, level + 1 - run.level), split);
    }
  }
  for (int level = mosaic().finest(); level > 0; --level) join_edges(level);
}

/// Of the cells that a patch covers, its parent reads only those within a step's reach.
void Hierarchy::join_edges(int level) {
  for (const Patch& patch : levels_[level].patches) {
    const Patch& parent = levels_[level - 1].patches[patch.parent];
    const std::int64_t pairs = std::min<std::int64_t>(step_reach(scheme_), patch.cells.count / 2);
    for (int side = 0; side < 2; ++side) {
      if (!patch.edges[side].present) continue;
      const std::int64_t first = side == 0 ? patch.cells.first : patch.cells.end() - 2 * pairs;
      halving_.join(cell(level, patch, first), pairs, cell(level - 1, parent, first / 2));
    }
  }
}

void Hierarchy::accept() {
  leaves_.reshape(layout_);
  const std::int64_t first = leaves_.grid().range().first;
  for (const Mosaic::Run& run : mosaic().runs_in(own_)) {
    for_patches(run.level, {run.first, run.count}, [&](const Patch& patch, ranks::Range cells) {
      const Rows from = cell(run.level, patch, cells.first);
      for (int m = 0; m < variables_; ++m)
        std::copy_n(from[m], cells.count, leaves_.rows()[m] + (run.leaf - first));
    });
  }
}

Rows Hierarchy::nearest(int level, int buffer, int side) const {
  const std::vector<Patch>& patches = levels_[level].patches;
  const Patch& patch = side == 0 ? patches.front() : patches.back();
  return rows(buffer, patch.origin + (side == 0 ? 0 : patch.cells.end() - 1));
}

}  // namespace brink
