#include "solver/adaptive_grids.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/round_off.hpp"
#include "parallel/partition.hpp"
#include "solver/initial.hpp"

namespace brink {
namespace {

/// The share of the finest grid's error that coarser cells may add.
constexpr double spare_error = 0.25;
/// A grid with this many times the error that was planned has been overtaken by the flow.
constexpr double overtaken = 4;

/// Errors leave through open ends with the waves. So the record then falls by this many factors of
/// e while the fastest wave crosses a reach.
constexpr double fading = 3;
/// An end is closed if less than this share of a full reach has crossed it.
constexpr double closed_share = 1e-10;

double reach_cells(const Case& problem) {
  const auto reaches = problem.network ? problem.network->reaches.size() : 1;
  return static_cast<double>(problem.domain.cells) / static_cast<double>(reaches);
}

/// A cycle of 2^d finest steps needs about 2^d spare cells at each shock, and steps the case's own
/// cells once. The two cost the same where 4^d is near the number of those.
int cycle_depth(const Case& problem) { return (std::ilogb(reach_cells(problem)) + 3) / 2; }

void check_adaptable(const Assembly& parts, const HeldReach& held) {
  const Reach& reach = held.reach;
  const Grid& grid = reach.grid();
  const Adaptation& adapt = parts.problem.adapt;
  if (grid.stretched()) {
    throw InputError(adapt.where,
                     "a grid that domain.faces stretches cannot adapt as well\n  hint: remove one");
  }
  const int ranks = held.split ? parts.ranks.count() : 1;
  const int least = ranks > 1 || reach.periodic() ? margin_cells(parts.plan.value()) : max_near;
  if (grid.cells() / ranks < least) {
    throw InputError(adapt.where,
                     fmt::format("{} cells are too few to adapt: {} needs at least {}\n  hint: "
                                 "double the cells for each level that you remove",
                                 grid.cells(), ranks > 1 ? "each rank" : "a grid", least));
  }
  const double finest = reach.geometry().length / static_cast<double>(grid.cells() << adapt.levels);
  if (finest <= round_off(reach.position(left_side), reach.position(right_side))) {
    throw InputError(adapt.where,
                     "adapt.levels makes cells too narrow for double precision\n  hint: move the "
                     "origin of x nearer to the domain");
  }
}

}  // namespace

AdaptiveGrids::AdaptiveGrids(Assembly& parts,
                             const std::function<const InitialState&(std::size_t)>& initial)
    : parts_(parts),
      levels_(parts.problem.adapt.levels),
      depth_(cycle_depth(parts.problem)),
      wishes_(parts.reaches.size()) {
  parts.ranks.together([&] {
    for (const HeldReach& held : parts.reaches) {
      placing([&] { return in_reach(parts.problem, held.number); },
              [&] { check_adaptable(parts, held); });
    }
  });
  for (HeldReach& held : parts.reaches) held.reach.adapt();
  build();
  // A level at a time, so that a jump is already fine when the smooth parts are weighed against it.
  for (int level = 1; level <= levels_; ++level) {
    wish(survey(level), true);
    build();
    accept();
    const auto fill = [&](bool split) {
      for (HeldReach& held : parts.reaches) {
        const InitialState& state = initial(held.number);
        if (held.split == split && state.suits_any_cells())
          state.fill(held.reach.grid(), held.reach.cells());
      }
    };
    parts.ranks.together([&] { fill(false); });
    fill(true);
    restore();
  }
}

std::size_t AdaptiveGrids::family_of(const HeldReach& held) const {
  return parts_.problem.network ? parts_.problem.network->reaches[held.number].family : 0;
}

/// A variable that has grown since the record was set makes that error count for less.
AdaptiveGrids::Survey AdaptiveGrids::survey(int levels, double travel) {
  const std::size_t families = parts_.problem.network ? parts_.problem.network->families : 1;
  std::vector<double> largest(families * max_fields);
  const auto of_family = [&](std::vector<double>& all, const HeldReach& held) {
    return std::span(all).subspan(family_of(held) * max_fields, max_fields);
  };
  for (const HeldReach& held : parts_.reaches)
    held.reach.levels().measure(held.reach.geometry().scale, of_family(largest, held));
  parts_.ranks.max(largest);

  Survey result{Census(levels), {}, {0, std::vector<double>(largest.size())}};
  double open = 0;
  for (HeldReach& held : parts_.reaches) {
    State most{};
    std::ranges::copy(of_family(largest, held), most.begin());
    const State sizes = held.reach.system().magnitudes(most);
    const auto own = of_family(result.worst.sizes, held);
    for (int m = 0; m < held.reach.system().waves(); ++m) own[m] = std::max(own[m], sizes[m]);
    if (travel > 0 && held.reach.has_let_through(closed_share * most[0])) open = 1;
    result.census.add(
        result.found.emplace_back(held.reach.levels().roughness(held.reach.geometry(), most)));
  }
  result.worst.sizes.push_back(open);
  parts_.ranks.max(result.worst.sizes);
  const double kept =
      1 / (1 + result.worst.sizes.back() * fading * travel / reach_cells(parts_.problem));
  result.worst.sizes.pop_back();
  result.census.unite(parts_.ranks);

  double share = 1;
  for (std::size_t k = 0; k < worst_.sizes.size(); ++k) {
    if (result.worst.sizes[k] > worst_.sizes[k])
      share = std::min(share, worst_.sizes[k] / result.worst.sizes[k]);
  }
  result.worst.error = result.census.finest_error();
  const double worst = std::max(result.worst.error, share * kept * worst_.error);
  result.census.allow(spare_error * worst);
  result.allowed = overtaken * (result.worst.error + spare_error * worst);
  if (worst > result.worst.error) result.worst = {kept * worst_.error, worst_.sizes};
  return result;
}

void AdaptiveGrids::wish(const Survey& found, bool afresh) {
  for (std::size_t k = 0; k < wishes_.size(); ++k) {
    if (afresh) wishes_[k].clear();
    wishes_[k].add(parts_.reaches[k].reach.levels().ranks(), found.found[k], found.census);
  }
}

/// Every cell moves with a node that does, so none may take a shorter step than that node.
AdaptiveGrids::Mosaics AdaptiveGrids::plan(Shape& shape) const {
  const auto last = [&](std::size_t k) -> const Mosaic& {
    return *parts_.reaches[k].reach.levels().leaves().layout().mosaic;
  };
  const auto most = [&](const auto& of_reach) {
    double level = 0;
    for (std::size_t k = 0; k < wishes_.size(); ++k) level = std::max<double>(level, of_reach(k));
    parts_.ranks.max({&level, 1});
    return static_cast<int>(level);
  };
  const Plan& scheme = parts_.plan.value();
  shape.finest = most([&](std::size_t k) { return wishes_[k].finest(last(k)); });
  shape.shared = std::max(shape.finest - depth_, 0);
  Wishes::Terms terms{shape.shared, scheme.courant, parts_.movers.empty() ? 0 : shape.finest,
                      scheme.periodic};
  Mosaics mosaics(wishes_.size());
  const auto grant = [&](std::size_t k) {
    mosaics[k] = std::make_shared<const Mosaic>(wishes_[k].grant(last(k), terms));
    return scheme.periodic ? 0 : level_at_ends(*mosaics[k]);
  };
  shape.nodes = terms.ends = most(grant);
  for (std::size_t k = 0; k < mosaics.size() && !scheme.periodic; ++k) {
    if (level_at_ends(*mosaics[k]) != shape.nodes) grant(k);
  }
  return mosaics;
}

bool AdaptiveGrids::differs(const Mosaics& mosaics) const {
  double any = 0;
  for (std::size_t k = 0; k < mosaics.size(); ++k)
    any = mosaics[k]->same_as(parts_.reaches[k].reach.levels().mosaic()) ? any : 1;
  parts_.ranks.max({&any, 1});
  return any > 0;
}

void AdaptiveGrids::lay_out(const Mosaics& mosaics) {
  for (std::size_t k = 0; k < mosaics.size(); ++k)
    parts_.reaches[k].reach.regrid(mosaics[k], shape_.shared, shape_.nodes);
  for (HeldNode& held : parts_.nodes) held.node->set_level(shape_.nodes);
}

void AdaptiveGrids::build() { lay_out(plan(shape_)); }

bool AdaptiveGrids::review(double travel) {
  Survey found = survey(levels_, travel);
  if (found.census.present_error() > found.allowed) {
    wish(found, false);
    if (Shape unused; differs(plan(unused))) return false;
  }
  wish(found, true);
  worst_ = std::move(found.worst);
  accept();
  return true;
}

void AdaptiveGrids::accept() {
  for (HeldReach& held : parts_.reaches) held.reach.levels().accept();
  accepted_ = shape_;
  number_cells();
}

void AdaptiveGrids::number_cells() {
  const auto& network = parts_.problem.network;
  std::vector<std::int64_t> firsts(1 + (network ? network->reaches.size() : 1));
  for (const HeldReach& held : parts_.reaches) {
    const Grid& grid = held.reach.grid();
    if (grid.range().first == 0) firsts[held.number + 1] = grid.cells();
  }
  if (network) parts_.ranks.sum(firsts);
  std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
  for (HeldReach& held : parts_.reaches) held.first = firsts[held.number];
  cells_ = network ? firsts.back() : parts_.reaches.front().reach.grid().cells();
}

/// The shape and the record; then each stretch of halved cells, as its reach, level, first cell and
/// count, in that order.
std::vector<double> AdaptiveGrids::save() const {
  std::vector<std::int64_t> own;
  for (const HeldReach& held : parts_.reaches) {
    const auto& halved = held.reach.levels().leaves().layout().mosaic->halved();
    for (int level = 0; level < std::ssize(halved) && held.reach.grid().range().first == 0;
         ++level) {
      for (const ranks::Range cells : halved[level])
        own.insert(own.end(), {std::int64_t(held.number), level, cells.first, cells.count});
    }
  }
  const std::vector<std::int64_t> all = gather_all(parts_.ranks, own);
  std::vector<std::array<std::int64_t, 4>> stretches(all.size() / 4);
  for (std::size_t k = 0; k < all.size(); ++k) stretches[k / 4][k % 4] = all[k];
  std::ranges::sort(stretches);
  std::vector<double> saved{double(accepted_.finest), double(accepted_.shared),
                            double(accepted_.nodes), worst_.error, double(worst_.sizes.size())};
  saved.insert(saved.end(), worst_.sizes.begin(), worst_.sizes.end());
  for (const auto& stretch : stretches) {
    for (const std::int64_t number : stretch) saved.push_back(static_cast<double>(number));
  }
  return saved;
}

void AdaptiveGrids::reshape(std::span<const double> saved) {
  constexpr std::size_t head = 5;
  const auto whole = [&](std::size_t k) { return static_cast<std::int64_t>(saved[k]); };
  if (saved.size() < head || saved[0] > levels_ || whole(4) > std::ssize(saved.subspan(head)))
    throw InputError("the checkpoint does not fit this case");
  accepted_ = shape_ = {int(whole(0)), int(whole(1)), int(whole(2))};
  const auto sizes = saved.subspan(head, whole(4));
  worst_ = {saved[3], {sizes.begin(), sizes.end()}};
  std::map<std::size_t, std::vector<Stretches>> halved;
  for (std::size_t k = head + sizes.size(); k + 3 < saved.size(); k += 4) {
    std::vector<Stretches>& own = halved[whole(k)];
    own.resize(whole(k + 1) + 1);
    own.back().push_back({whole(k + 2), whole(k + 3)});
  }
  for (HeldReach& held : parts_.reaches) {
    Hierarchy& levels = held.reach.levels();
    levels.leaves().reshape(levels.layout_of(
        std::make_shared<const Mosaic>(levels.mosaic().base(), std::move(halved[held.number])),
        shape_.shared));
  }
  number_cells();
}

void AdaptiveGrids::restore() {
  Mosaics mosaics;
  for (const HeldReach& held : parts_.reaches)
    mosaics.push_back(held.reach.levels().leaves().layout().mosaic);
  shape_ = accepted_;
  lay_out(mosaics);
  wish(survey(levels_), true);
}

}  // namespace brink
