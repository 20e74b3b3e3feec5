// The state with which each end starts.

#include <algorithm>
#include <cmath>
#include <limits>

#include "network/reach.hpp"
#include "solver/initial.hpp"

namespace brink {

InitialState::Place InitialState::just_inside(Side side) const {
  const Domain& domain = problem_.domain;
  const double nudge = 4 * std::numeric_limits<double>::epsilon() *
                       std::max(std::abs(domain.left), std::abs(domain.right));
  return side == left_side ? place(domain.left + nudge, 0)
                           : place(domain.right - nudge, domain.cells - 1);
}

std::optional<double> InitialState::bounded_when_dry(Side side) const {
  const auto m = system_.bounded;
  const Place at = just_inside(side);
  if (!m || solution_ || fields(at)[0] != 0) return std::nullopt;
  double value = 0;
  each_formula_[*m](at.data(), &value);
  return std::isfinite(value) ? std::optional(value) : std::nullopt;
}

PortStart InitialState::start(const Grid& grid, Side side, const EndSpec& spec,
                              System& system) const {
  PortStart result{at_end(grid, side)};
  // What enters a dry end later takes this value, unless an equation gives another.
  const bool wall = spec.law.type && spec.law.type->text == "wall" && spec.modes.empty();
  if (!wall) result.when_dry = bounded_when_dry(side);
  if (const auto value = result.when_dry)
    system.bounds = {std::min(system.bounds.least, *value), std::max(system.bounds.most, *value)};
  return result;
}

/// The nearest cell's own value is off by half a cell, which would cost the end its order.
std::optional<State> InitialState::extrapolated(const Grid& grid, Side side) const {
  if (lists_.empty() || grid.cells() < max_near) return {};
  NearCells cells;
  Extent unused;
  for (int j = 0; j < max_near; ++j)
    cells[j] = average(grid, side == left_side ? j : grid.cells() - 1 - j, unused);
  if (!smooth_cells(system_, cells)) return {};
  const Extrapolation polynomial(max_near - 1, end_widths(grid, side),
                                 system_.area ? std::optional(system_.size()) : std::nullopt);
  State end{};
  std::copy_n(polynomial.target(cells, system_.size()).begin(), system_.size(), end.begin());
  const State values = system_.to_fields(end);
  const Frame at{.time = problem_.time.start, .x = just_inside(side)[0]};
  return system_.fault(values, at).empty() ? std::optional(values) : std::nullopt;
}

State InitialState::at_end(const Grid& grid, Side side) const {
  const double at = side == left_side ? problem_.domain.left : problem_.domain.right;
  State values = extrapolated(grid, side).value_or(fields(just_inside(side)));
  if (system_.datum && values[0] > 0) {
    // The level is kept, over the datum at the end itself.
    double datum = 0;
    Program({system_.datum->height}, {"x"})(&at, &datum);
    values[0] = std::max(values[0] + (values[system_.size() - 1] - datum), 0.0);
  }
  return system_.to_conserved(values);
}

}  // namespace brink
