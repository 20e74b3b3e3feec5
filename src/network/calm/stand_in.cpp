#include "network/calm/stand_in.hpp"

#include <algorithm>

namespace brink::calm {

StandIn::StandIn(Terminus& own, const Site& site, Lane lane, bool at_end, const char& calm)
    : own_(own),
      lane_(lane),
      calm_(calm),
      at_end_(at_end),
      inward_(site.port->outward > 0 ? -1 : 1),
      rows_(site.port->system.rows()),
      count_(site.port->widths.count),
      site_(site) {
  if (const auto& area_at = site.port->system.area_at) (*area_at)(&site.x, &area_);
}

void StandIn::observe(int s, const Geometry& geometry, double x, const Rows& cells) {
  if (calm_ == 0) return own_.observe(s, geometry, x, cells);
  for (int m = 0; m < rows_; ++m) {
    const double* const from = cells[m];
    const Lane to{&lane_[Ports::cell_row(s, 0) + m], (pair + 1) * lane_.stride};
    for (int j = 0; j < Ports::cells_read; ++j) to[j] = from[inward_ * std::min(j, count_ - 1)];
  }
}

void StandIn::replay(int s, double time) {
  std::array<std::array<double, Ports::cells_read>, pair + 1> copies;
  Rows cells{};
  for (int m = 0; m < rows_; ++m) {
    cells[m] = inward_ > 0 ? &copies[m].front() : &copies[m].back();
    for (int j = 0; j < Ports::cells_read; ++j)
      cells[m][inward_ * j] = lane_[Ports::cell_row(s, j) + m];
  }
  site_.geometry.time = time;
  own_.observe(s, site_.geometry, site_.x, cells);
}

/// A reach asks only for the instant that its nodes have last reached.
EndFlux StandIn::flux(int s) const {
  if (calm_ == 0) return own_.flux(s);
  return {.flux = {lane_[Ports::flux], lane_[Ports::flux + 1]},
          .area = area_,
          .state = {lane_[Ports::value], lane_[Ports::value + 1]}};
}

/// As PortView::close().
EndFlux StandIn::close(int s, const Rows& cells) const {
  if (calm_ == 0) return own_.close(s, cells);
  const Port& port = *site_.port;
  const EndFlux through = flux(s);
  const int nearest = Ports::cell_row(s, 0);
  const State ghost = port.system.ghost(through.state, {lane_[nearest], lane_[nearest + 1]},
                                        port.widths.ghosts[0] / port.widths.cells[0]);
  for (int g = 1; g <= reach(port.scheme.reconstruction); ++g) {
    for (int m = 0; m < rows_; ++m)
      cells[m][-inward_ * g] = m < pair ? ghost[m] : lane_[nearest + m];
  }
  return through;
}

}  // namespace brink::calm
