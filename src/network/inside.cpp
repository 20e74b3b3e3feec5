// What the cells next to an end say of the state there.

#include <algorithm>
#include <cmath>

#include "network/limits.hpp"
#include "network/port.hpp"

namespace brink {
namespace {

/// Whether an end's stored state and its three nearest cells lie on a gentle curve.
bool gentle(const System& system, const State& end, const NearCells& cells,
            const EndWidths& widths) {
  const auto& w = widths.cells;
  const std::array<double, 3> spans{2, 2 * w[0] / (w[0] + w[1]), 2 * w[0] / (w[1] + w[2])};
  const auto changes = [&](int m) {
    return std::array{spans[0] * (end[m] - cells[0][m]), spans[1] * (cells[0][m] - cells[1][m]),
                      spans[2] * (cells[1][m] - cells[2][m])};
  };
  const auto largest = [](const std::array<double, 3>& of) {
    return std::max({std::abs(of[0]), std::abs(of[1]), std::abs(of[2])});
  };
  const State sizes = system.magnitudes(cells[0]);
  for (int m = 0; m < system.waves(); ++m) {
    auto change = changes(m);
    if (!(largest(change) <= steepest_share * sizes[m])) return false;
    if (m == 0 && system.datum) {
      // The first variable follows every bend of the datum, so it is the level that shows a wave.
      const auto datum = changes(system.size() - 1);
      if (!(largest(datum) <= steepest_share * sizes[0])) return false;
      for (int j = 0; j < 3; ++j) change[j] += datum[j];
    }
    const double bend = std::max(std::abs(change[0] - change[1]), std::abs(change[1] - change[2]));
    if (bend > sharpest_bend * largest(change) + unnoticed_share * sizes[m]) return false;
  }
  return true;
}

}  // namespace

/// Characteristic equations take their sources explicitly. A source that acts before a wave has
/// crossed the cell makes a layer thinner than the cell, and a Riemann problem stands for that.
bool PortView::resolves_sources(const Vector& z) const {
  const EndSources sources = port_->system.end_sources(variables(z), frame(z), {});
  const double width = length_ * port_->widths.cells[0];
  if (sources.flare * width > most_source_change) return false;
  Waves waves;
  return sources.stiffness == 0 ||
         (waves_at(z, waves) &&
          sources.stiffness * width <=
              most_source_change * OutwardWaves(waves, port_->waves, 1, speed(z)).fastest());
}

bool PortView::calm(const Vector& z) const {
  const System& system = port_->system;
  const State end = stored(z);
  if (!system.admissible(end) || system.thin(end) || system.thin(cells_[0])) return false;
  if (system.has_terms && !resolves_sources(z)) return false;
  if (smooth(end)) return true;
  if (!gentle(system, end, cells_, port_->widths)) return false;
  const auto m = system.bounded;
  if (!m || !(port_->outward * flux(z).flux[0] > 0)) return true;
  // A bounded variable that flows out must leave the rest of the cell within bounds.
  constexpr double rounding = 1e-12;
  const Bounds& bounds = system.bounds;
  const double rest = 3 * system.to_fields(cells_[0])[*m] - 2 * system.to_fields(end)[*m];
  return std::max(rest - bounds.most, bounds.least - rest) <= rounding * bounds.size();
}

State PortView::cell_state(int j, const Site& site) const {
  LastCells one;
  one.conserved.fill(port_->system.physical(cells_[j], cell_frame(j)));
  return port_->curves->inside(one, site, true).state;
}

bool PortView::holds_shock() const {
  // A weaker shock's smear lies on its wave curve to 1e-4.
  constexpr double weakest = 0.05;
  const System& system = port_->system;
  const State sizes = system.magnitudes(cells_[0]);
  for (int j = 1; j <= shock_cells; ++j) {
    for (int m = 0; m < system.waves(); ++m) {
      if (std::abs(cells_[j][m] - cells_[0][m]) > weakest * sizes[m]) return true;
    }
  }
  return false;
}

Inside PortView::inside(const Site& site, bool flat) const {
  const Port& port = *port_;
  const System& system = port.system;
  const double lost = flat ? 0 : shock_share(site);
  if (smooth_ && !flat && lost == 0 && system.grid_frame == nullptr) {
    State target = port.high->target(cells_, system.size());
    if (system.datum) target[0] += target[system.size() - 1] - site.at.datum;
    if (smooth(target)) return {system.to_end(target, site.at), {site.at.datum, site.at.datum}};
  }
  const auto& w = port.widths.cells;
  LastCells last{.reach = {w[0] / (w[0] + w[1]), w[0] / (w[1] + w[2])}};
  for (int j = 0; j < 3; ++j) last.conserved[j] = system.physical(cells_[j], cell_frame(j));
  Inside line = port.curves->inside(last, site, flat);
  if (lost == 0) return line;
  const Inside mean = port.curves->inside(last, site, true);
  for (int m = 0; m < port.waves; ++m) line.state[m] += lost * (mean.state[m] - line.state[m]);
  for (int k = 0; k < 2; ++k) line.datum[k] += lost * (mean.datum[k] - line.datum[k]);
  return line;
}

/// A line through a shock's smear overshoots both its sides. The cells hold one, from 0 to 1, as
/// the speed at which they close on each other passes from a tenth of the sound speed to a fifth.
double PortView::shock_share(const Site& site) const {
  return holds_shock() ? std::clamp(closing(site) / shock_mach - 1, 0.0, 1.0) : 0;
}

double PortView::closing(const Site& site) const {
  const Port& port = *port_;
  const int last = port.waves - 1;
  Waves near;
  Waves far;
  if (!port.curves->find_waves(cell_state(0, site), site.at, near) ||
      !port.curves->find_waves(cell_state(2, site), site.at, far)) {
    return 0;
  }
  const double closing =
      port.outward * ((far.speed[0] + far.speed[last]) - (near.speed[0] + near.speed[last]));
  return closing > 0 ? closing / (near.speed[last] - near.speed[0]) : 0;
}

}  // namespace brink
