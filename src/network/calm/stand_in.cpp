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
      area_(site.area()),
      datum_(site.datum()),
      site_(site) {}

void StandIn::observe(int s, const Geometry& geometry, double x, const Rows& cells) {
  if (calm_ == 0) return own_.observe(s, geometry, x, cells);
  for (int m = 0; m < rows_; ++m) {
    const double* const from = cells[m];
    const Lane to{&lane_[Ports::cell_row(s, 0) + m], Ports::rows_a_cell * lane_.stride};
    for (int j = 0; j < Ports::cells_read; ++j) to[j] = from[inward_ * std::min(j, count_ - 1)];
  }
}

void StandIn::replay(int s, double time) {
  std::array<std::array<double, Ports::cells_read>, Ports::rows_a_cell> copies;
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
          .datum = lane_[Ports::datum],
          .area = area_,
          .state = {lane_[Ports::stored], lane_[Ports::stored + 1], datum_}};
}

/// As PortView::close().
EndFlux StandIn::close(int s, const Rows& cells) const {
  if (calm_ == 0) return own_.close(s, cells);
  const Port& port = *site_.port;
  const EndFlux through = flux(s);
  State nearest{};
  for (int m = 0; m < rows_; ++m) nearest[m] = lane_[Ports::cell_row(s, 0) + m];
  const State ghost = port.system.ghost({through.state[0], through.state[1], through.datum},
                                        nearest, port.widths.ghosts[0] / port.widths.cells[0]);
  const int size = port.system.size();
  for (int g = 1; g <= reach(port.scheme.reconstruction); ++g) {
    for (int m = 0; m < rows_; ++m) cells[m][-inward_ * g] = m < size ? ghost[m] : nearest[m];
  }
  return through;
}

}  // namespace brink::calm
