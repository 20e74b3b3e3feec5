#include "cells/grid.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace brink {

Grid::Grid(const Domain& domain, ranks::Range range, const Scope& scope, bool periodic,
           double most_ratio)
    : cells_(domain.cells),
      range_(range),
      spacing_(1 / static_cast<double>(cells_)),
      periodic_(periodic) {
  if (!domain.faces) return;
  Scope names = scope;
  for (const char* alias : {"s", "xi", "y", "x"}) names.names.emplace(alias, Expr::variable("s"));
  map_ = Program({parse_formula(*domain.faces, names)}, {"s"});
  faces_.resize(range_.count + 1 + 2 * row_slack);
  double* const local = &faces_[row_slack];
  const std::int64_t from = std::max<std::int64_t>(-row_slack, -range_.first);
  const std::int64_t to = std::min(range_.count + row_slack, cells_ - range_.first);
  for (std::int64_t j = from; j <= to; ++j) local[j] = y(range_.first + j);
  check(domain.faces->where, most_ratio);
  for (std::int64_t j = from - 1; j >= -row_slack; --j)
    local[j] = local[j + 1] - width(range_.first + j);
  for (std::int64_t j = to; j < range_.count + row_slack; ++j)
    local[j + 1] = local[j] + width(range_.first + j);
}

Grid::Grid(std::shared_ptr<const Mosaic> mosaic, ranks::Range range, bool periodic)
    : cells_(mosaic->leaves()),
      range_(range),
      spacing_(mosaic->spacing(0)),
      periodic_(periodic),
      mosaic_(std::move(mosaic)),
      faces_(range.count + 1 + 2 * row_slack) {
  double* const local = &faces_[row_slack];
  for (const Mosaic::Run& run : mosaic_->runs()) {
    const ranks::Range part = overlap({run.leaf, run.count}, range);
    const double spacing = mosaic_->spacing(run.level);
    for (std::int64_t j = part.first; j < part.end(); ++j)
      local[j - range.first] = static_cast<double>(run.first + j - run.leaf) * spacing;
  }
  local[range.count] = y(range.end());
}

void Grid::check(const Location& where, double most_ratio) const {
  constexpr double rounding = 1e-12;
  if (!(std::abs(mapped(0)) <= rounding && std::abs(mapped(1) - 1) <= rounding)) {
    throw InputError(
        where, fmt::format("`faces` must run from 0 to 1 as s does, not from {:.6g} to {:.6g}",
                           mapped(0), mapped(1)));
  }
  const double* local = faces();
  for (std::int64_t j = 0; j < range_.count; ++j) {
    const std::int64_t cell = range_.first + j;
    const double s = static_cast<double>(cell) * spacing_;
    const double own = local[j + 1] - local[j];
    if (!(own > 0))
      throw InputError(where, fmt::format("`faces` does not increase at s = {:.6g}", s));
    if (cell == 0 && !periodic_) continue;
    const double before = cell > 0 ? local[j] - local[j - 1] : width(-1);
    if (std::max(own / before, before / own) > most_ratio) {
      throw InputError(
          where, fmt::format("at s = {:.6g}, neighbouring cells differ in width by more than a "
                             "factor of {}\n  hint: weno5 needs a smooth map, or more cells",
                             s, most_ratio));
    }
  }
}

double Grid::mapped(double fraction) const {
  double value = fraction;
  if (map_) (*map_)(&fraction, &value);
  return value;
}

double Grid::y(std::int64_t face) const {
  if (face == 0 || face == cells_) return face == 0 ? 0 : 1;
  if (mosaic_) {
    const Mosaic::Run& run = mosaic_->run_of(face);
    return static_cast<double>(run.first + face - run.leaf) * mosaic_->spacing(run.level);
  }
  return mapped(static_cast<double>(face) / static_cast<double>(cells_));
}

double Grid::width(std::int64_t cell) const {
  if (!stretched()) return spacing_;
  if (periodic_) cell = (cell % cells_ + cells_) % cells_;
  return cell < 0 || cell >= cells_ ? ghost_width(cell) : y(cell + 1) - y(cell);
}

/// The logarithms of the widths go on as a cubic, so that the grid stays smooth through the end.
/// Fewer than four cells give a lower degree.
double Grid::ghost_width(std::int64_t cell) const {
  constexpr double steepest = 0.4;
  constexpr std::int64_t most_ghosts = 4;
  std::array<double, 4> logs{};  // From the outermost inwards.
  for (int k = 0; k < std::min<std::int64_t>(4, cells_); ++k)
    logs[k] = std::log(width(cell < 0 ? k : cells_ - 1 - k));
  for (std::int64_t left = std::min(cell < 0 ? -cell : cell - cells_ + 1, most_ghosts); left > 0;
       --left) {
    const double next = cells_ > 3    ? 4 * (logs[0] + logs[2]) - 6 * logs[1] - logs[3]
                        : cells_ == 3 ? 3 * (logs[0] - logs[1]) + logs[2]
                        : cells_ == 2 ? 2 * logs[0] - logs[1]
                                      : logs[0];
    logs = {std::clamp(next, logs[0] - steepest, logs[0] + steepest), logs[0], logs[1], logs[2]};
  }
  return std::exp(logs[0]);
}

std::int64_t Grid::cell_at(double at) const {
  std::int64_t low = 0;
  for (std::int64_t high = cells_; high - low > 1;) {
    const std::int64_t middle = low + (high - low) / 2;
    (y(middle) <= at ? low : high) = middle;
  }
  return low;
}

}  // namespace brink
