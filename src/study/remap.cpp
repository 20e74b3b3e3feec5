#include "study/remap.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/field_roles.hpp"

namespace brink {
namespace {

constexpr int reach = remap_stencil - 1;
constexpr int widest = 2 * reach + 1;

/// The first row of each reach of a network, and then the number of rows.
std::vector<std::int64_t> reach_starts(const LevelRecord& record, const Case& model) {
  std::vector<std::int64_t> starts{0};
  if (!model.network) return starts;
  if (record.halvings == 0) {
    for (const ReachSpec& spec : model.network->reaches)
      starts.push_back(starts.back() + spec.cells * (record.cells / model.network->cells));
    return starts;
  }
  LevelRows rows(record);
  for (std::int64_t j = 1; j <= rows.cells(); ++j) {
    if (j == rows.cells() || rows.face(j) == 0) starts.push_back(j);
  }
  return starts;
}

/// One reach of a level.
struct LevelPart {
  LevelPart(const LevelRecord& record, std::span<const std::int64_t> starts, std::size_t number,
            const Case& model)
      : level(record), range{0, record.rows()}, cells(record.cells) {
    if (!model.network) {
      ends = {record.ends[left_side].at("x"), record.ends[right_side].at("x")};
      return;
    }
    range = {starts[number], starts[number + 1] - starts[number]};
    cells = model.network->reaches[number].cells * (record.cells / model.network->cells);
    std::ranges::copy(LevelRows(record, {range.first, 1}).row(0).last(2), ends.begin());
  }

  /// In a mean, of a cell that is this share of the reach.
  [[nodiscard]] std::int64_t weight(double share) const {
    if (level.halvings == 0) return 1;
    return std::llround(share * static_cast<double>(cells << level.halvings));
  }

  const LevelRecord& level;
  ranks::Range range;
  std::int64_t cells;  ///< Before any are halved.
  std::array<double, 2> ends{};
};

/// A level's cells times their mean areas, and then those.
class WeightedRows {
 public:
  WeightedRows(const LevelPart& part, const System& system)
      : rows_(part.level, part.range),
        system_(system),
        left_(part.ends[left_side]),
        right_(part.ends[right_side]) {}

  [[nodiscard]] std::int64_t cells() const { return rows_.cells(); }
  double face(std::int64_t j) { return rows_.face(j); }
  State conserved(std::int64_t j) {
    State q = rows_.conserved(j);
    if (!system_.area_at) return q;
    const auto area = [this](double x, State& value) { (*system_.area_at)(&x, value.data()); };
    const double mean = cell_average(area, 1, std::lerp(left_, right_, face(j)),
                                     std::lerp(left_, right_, face(j + 1)))[0];
    for (double& value : q) value *= mean;
    q[system_.size()] = mean;
    return q;
  }

 private:
  LevelRows rows_;
  const System& system_;
  double left_;
  double right_;
};

/// Averages a level's cells over consecutive intervals of [0, 1].
class Remap {
 public:
  Remap(const LevelPart& level, const System& system, bool positive, double start)
      : rows_(level, system), count_(system.rows()), positive_(positive), y_(start) {
    for (std::int64_t above = rows_.cells(); above - cell_ > 1;) {
      const std::int64_t middle = cell_ + (above - cell_) / 2;
      (rows_.face(middle) <= start ? cell_ : above) = middle;
    }
    excess_ = excess();
  }

  /// The mean from the last interval's end to `right`. Summing departures from the first cell keeps
  /// the rounding of the faces, which is large beside a tiny cell, out of the mean.
  State next(double right) {
    const double width = right - y_;
    const State base = rows_.conserved(cell_);
    State sum{};
    for (;; ++cell_) {
      const double reached = std::min(right, rows_.face(cell_ + 1));
      const State here = rows_.conserved(cell_);
      for (int i = 0; i < count_; ++i) sum[i] += (here[i] - base[i]) * (reached - y_);
      y_ = reached;
      if (rows_.face(cell_ + 1) > right || cell_ + 1 == rows_.cells()) break;
    }
    const State before = std::exchange(excess_, excess());
    State mean{};
    for (int i = 0; i < count_; ++i) mean[i] = base[i] + (sum[i] + excess_[i] - before[i]) / width;
    return mean;
  }

 private:
  /// partial_excess() of every variable at the present place.
  State excess() {
    const double behind = y_ - rows_.face(cell_);
    const double ahead = rows_.face(cell_ + 1) - y_;
    if (behind == 0 || ahead == 0) return {};
    const std::int64_t first = std::max<std::int64_t>(0, cell_ - reach);
    const int size = static_cast<int>(std::min(rows_.cells(), cell_ + reach + 1) - first);
    const int cell = static_cast<int>(cell_ - first);
    std::array<double, widest + 1> faces{};
    std::array<double, widest> values{};
    for (int k = 0; k <= size; ++k) faces[k] = rows_.face(first + k);
    std::array<State, widest> cells;
    for (int k = 0; k < size; ++k) cells[k] = rows_.conserved(first + k);
    State result{};
    for (int i = 0; i < count_; ++i) {
      for (int k = 0; k < size; ++k) values[k] = cells[k][i];
      result[i] =
          partial_excess(std::span(faces).first(size + 1), std::span(values).first(size), cell, y_);
      // At a dry front neither part of the cell may lose most of its depth: leave the cell flat.
      if (i == 0 && positive_ &&
          std::abs(result[0]) >= 0.5 * values[cell] * std::min(behind, ahead)) {
        return {};
      }
    }
    return result;
  }

  WeightedRows rows_;
  int count_;
  bool positive_;
  double y_;
  std::int64_t cell_ = 0;
  State excess_{};
};

/// Over the coarse cells of `range`.
Distances part_distances(const LevelPart& coarse, const LevelPart& fine, ranks::Range range,
                         const System& system, double time) {
  const FieldRoles roles(system);
  Distances distances;
  LevelRows rows(coarse.level, coarse.range);
  const auto place = [&](std::int64_t face) {
    return std::lerp(coarse.ends[left_side], coarse.ends[right_side], rows.face(face));
  };
  Remap remap(fine, system, roles.has_density(), rows.face(range.first));
  for (std::int64_t j = range.first; j < range.end(); ++j) {
    const Span cell{place(j), place(j + 1), time};
    State mean = remap.next(rows.face(j + 1));
    for (int m = 0; m < system.size() && system.area; ++m) mean[m] /= mean[system.size()];
    const State own = system.shown(rows.conserved(j), cell);
    const State finer = system.shown(mean, cell);
    const std::int64_t weight = coarse.weight(rows.face(j + 1) - rows.face(j));
    for (int i = 0; i < roles.measured(); ++i) {
      if (roles.defined(i, own) && roles.defined(i, finer))
        distances.add(i, own[i] - finer[i], weight);
    }
  }
  return distances;
}

}  // namespace

double partial_excess(std::span<const double> faces, std::span<const double> means, int cell,
                      double y) {
  // Newton's form of the polynomial through the profile's primitive, whose first divided
  // differences are the means. Its linear part is the cell's mean, and is left out.
  const int size = static_cast<int>(means.size());
  std::array<double, widest> divided{};
  std::ranges::copy(means, divided.begin());
  double product = (y - faces[cell]) * (y - faces[cell + 1]);
  double excess = 0;
  int first = cell;
  for (int width = 2; width <= std::min(remap_stencil, size); ++width) {
    for (int k = 0; k + width <= size; ++k) {
      divided[k] = (divided[k + 1] - divided[k]) / (faces[k + width] - faces[k]);
    }
    const bool leftward = first + width > size ||
                          (first > 0 && std::abs(divided[first - 1]) < std::abs(divided[first]));
    if (leftward) --first;
    excess += divided[first] * product;
    product *= y - faces[leftward ? first : first + width];
  }
  return excess;
}

FieldErrors level_distance(const LevelRecord& coarse, const LevelRecord& fine,
                           const Simulation& model) {
  Distances all;
  model.communicator().together([&] {
    const Case& problem = model.problem();
    const std::array starts{reach_starts(coarse, problem), reach_starts(fine, problem)};
    for (const ReachCells& cells : model.reaches()) {
      const LevelPart part(coarse, starts[0], cells.reach, problem);
      const ranks::Range range = cells.mine.count == cells.whole.count
                                     ? ranks::Range{0, part.range.count}
                                     : model.communicator().share(part.range.count);
      all.add(part_distances(part, LevelPart(fine, starts[1], cells.reach, problem), range,
                             *cells.system, problem.time.end),
              cells.system->shown_names(), model.names().fields);
    }
  });
  return all.means(model.communicator(), model.names().fields);
}

}  // namespace brink
