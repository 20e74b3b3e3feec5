// What the cells next to an end say of the state there.

#include <algorithm>
#include <cmath>

#include "network/instant.hpp"

namespace brink {
namespace {

/// In calm flow nothing changes across a cell by more than this share of its size...
constexpr double steepest_share = 0.25;
/// ...nor does that change alter from one cell to the next by more than this share of itself...
constexpr double sharpest_bend = 0.3;
/// ...unless by less than this share of the size. A shock so weak keeps its invariants to 1e-9.
constexpr double unnoticed_share = 1e-3;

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
    if (m == 0 && system.bed) {
      // The depth follows every bend of the bed, so it is the surface that shows a wave.
      const auto bed = changes(system.size() - 1);
      if (!(largest(bed) <= steepest_share * sizes[0])) return false;
      for (int j = 0; j < 3; ++j) change[j] += bed[j];
    }
    const double bend = std::max(std::abs(change[0] - change[1]), std::abs(change[1] - change[2]));
    if (bend > sharpest_bend * largest(change) + unnoticed_share * sizes[m]) return false;
  }
  return true;
}

}  // namespace

bool Instant::calm(const Vector& z) const {
  const System& system = setting_->system;
  const State end = stored(z);
  if (!system.admissible(end) || system.thin(end) || system.thin(cells_[0])) return false;
  if (smooth(end)) return true;
  if (!gentle(system, end, cells_, setting_->widths)) return false;
  const auto m = system.tracer();
  if (!m || !(setting_->outward * flux(z).flux[0] > 0)) return true;
  // A tracer that flows out must leave the rest of the cell within bounds.
  constexpr double rounding = 1e-12;
  const System::Bounds& bounds = system.tracer_bounds;
  const double rest = 3 * system.to_fields(cells_[0])[*m] - 2 * system.to_fields(end)[*m];
  return std::max(rest - bounds.most, bounds.least - rest) <= rounding * bounds.size();
}

State Instant::cell_state(int j, const Site& site) const {
  LastCells one;
  one.conserved.fill(setting_->system.physical(cells_[j], cell_frame(j)));
  return setting_->curves->inside(one, site, true).state;
}

bool Instant::holds_shock() const {
  // A weaker shock's smear lies on its wave curve to 1e-4.
  constexpr double weakest = 0.05;
  const System& system = setting_->system;
  const State sizes = system.magnitudes(cells_[0]);
  for (int j = 1; j <= shock_cells; ++j) {
    for (int m = 0; m < system.waves(); ++m) {
      if (std::abs(cells_[j][m] - cells_[0][m]) > weakest * sizes[m]) return true;
    }
  }
  return false;
}

Inside Instant::inside(const Site& site, bool flat) const {
  const EndSetting& end = *setting_;
  const System& system = end.system;
  const double lost = flat ? 0 : shock_share(site);
  if (smooth_ && !flat && lost == 0 && !system.comoving()) {
    State target = end.high->target(cells_, system.size());
    if (system.bed) target[0] += target[system.size() - 1] - site.at.bed;
    if (smooth(target)) return {system.to_end(target, site.at), {site.at.bed, site.at.bed}};
  }
  const auto& w = end.widths.cells;
  LastCells last{.reach = {w[0] / (w[0] + w[1]), w[0] / (w[1] + w[2])}};
  for (int j = 0; j < 3; ++j) last.conserved[j] = system.physical(cells_[j], cell_frame(j));
  Inside line = end.curves->inside(last, site, flat);
  if (lost == 0) return line;
  const Inside mean = end.curves->inside(last, site, true);
  for (int m = 0; m < end.law.waves; ++m) line.state[m] += lost * (mean.state[m] - line.state[m]);
  for (int k = 0; k < 2; ++k) line.bed[k] += lost * (mean.bed[k] - line.bed[k]);
  return line;
}

/// A line through a shock's smear overshoots both its sides. The cells hold one, from 0 to 1, as
/// the speed at which they close on each other passes from a tenth of the sound speed to a fifth.
double Instant::shock_share(const Site& site) const {
  constexpr double shock_mach = 0.1;
  return holds_shock() ? std::clamp(closing(site) / shock_mach - 1, 0.0, 1.0) : 0;
}

double Instant::closing(const Site& site) const {
  const EndSetting& end = *setting_;
  const int last = end.law.waves - 1;
  Waves near;
  Waves far;
  if (!end.curves->find_waves(cell_state(0, site), site.at, near) ||
      !end.curves->find_waves(cell_state(2, site), site.at, far)) {
    return 0;
  }
  const double closing =
      end.outward * ((far.speed[0] + far.speed[last]) - (near.speed[0] + near.speed[last]));
  return closing > 0 ? closing / (near.speed[last] - near.speed[0]) : 0;
}

}  // namespace brink
