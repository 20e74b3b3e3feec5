#include "network/port.hpp"

#include <algorithm>

namespace brink {

Port::Port(const System& physics, Side side, const Scheme& options, const EndWidths& cell_widths)
    : system(physics),
      scheme(options),
      widths(cell_widths),
      outward(outward_sign(side)),
      waves(system.waves()),
      low(std::min(scheme.extrapolation, 1), widths),
      for_dx(scheme.unguarded() || scheme.extrapolation > 1 ? 1 : 2, widths),
      curves(system.wave_curves()) {
  if (scheme.extrapolation > 1) high.emplace(scheme.extrapolation, widths);
  if (system.datum) datum = Program({system.datum->height}, {"x"});
}

void PortView::observe(const Geometry& geometry, double x, const Rows& cells,
                       const PortView& first) {
  const Port& port = *port_;
  length_ = geometry.length;
  frame_.time = geometry.time;
  frame_.x = x;
  frame_.speed = port.outward > 0 ? geometry.right_speed : geometry.left_speed;
  frame_.scale = geometry.scale;
  frame_.stretch = (geometry.right_speed - geometry.left_speed) / geometry.length;
  if (port.datum) (*port.datum)(&x, &frame_.datum);
  frame_.rise = port.finite ? 0 : frame_.datum - first.frame_.datum;
  const double unscale = 1 / geometry.scale;
  const std::ptrdiff_t inward = port.outward > 0 ? -1 : 1;
  const int size = port.system.size();
  for (int j = 0; j < port.cells_read(); ++j) {
    for (int m = 0; m < size; ++m) cells_[j][m] = cells[m][inward * j] * unscale;
  }
  smooth_ = port.high && smooth_cells(port.system, cells_);
}

void PortView::write_cell_inputs(LawInputs& inputs) const {
  const Port& port = *port_;
  const int size = port.system.size();
  NearCells conserved;
  for (int j = 0; j < port.cells_read(); ++j)
    conserved[j] = port.system.physical(cells_[j], cell_frame(j));
  const Extrapolation& polynomial = smooth_ ? *port.high : port.for_dx;
  const State sums = polynomial.gradient({}, conserved, size);
  const State fields = port.system.to_fields(conserved[0]);
  const double per_length = port.outward / length_;
  inputs[Slots::weight] = per_length * polynomial.end_weight();
  inputs[Slots::inner_x] = cell_frame(0).x;
  for (int m = 0; m < size; ++m) {
    inputs[Slots::sums + m] = per_length * sums[m];
    inputs[Slots::inner + m] = fields[m];
  }
}

void PortView::rebase(Vector& z) {
  if (frame_.rise == 0) return;
  const Frame at = frame(z);
  z[0] = port_->system.to_end(port_->system.from_end(variables(z), at), at)[0];
  frame_.rise = 0;
}

Frame PortView::frame(const Vector& z) const {
  Frame at = frame_;
  at.speed = speed(z);
  return at;
}

Frame PortView::cell_frame(int j) const {
  const auto& widths = port_->widths.cells;
  double depth = 0.5 * widths[j];
  for (int k = 0; k < j; ++k) depth += widths[k];
  const double offset = -port_->outward * depth * length_;
  Frame at = frame_;
  at.x += offset;
  at.speed += at.stretch * offset;
  at.rise = 0;
  return at;
}

State PortView::variables(const Vector& z) const {
  State v;
  std::copy_n(z.begin(), max_fields, v.begin());
  return v;
}

bool PortView::smooth(const State& end) const {
  const System& system = port_->system;
  return smooth_ && smooth_end(system, end, port_->high->target(cells_, system.size()), cells_);
}

/// A Riemann problem sees a flat datum, at the height that keeps the cells' level.
double PortView::datum_under(const Vector& z) const {
  if (!port_->datum || !port_->finite) return frame_.datum;
  const auto datum = inside({.at = frame(z), .outward = port_->outward}, false).datum;
  return z[0] > 0 ? datum[0] : datum[1];
}

EndFlux PortView::flux(const Vector& z) const {
  const Port& port = *port_;
  return {port.system.end_flux(variables(z), frame(z)), datum_under(z)};
}

EndFlux PortView::close(const Vector& z, const Rows& cells) const {
  const Port& port = *port_;
  const System& system = port.system;
  const int size = system.size();
  const EndFlux through = flux(z);
  State value = stored(z);
  if (port.datum) value[size - 1] = through.datum;
  const int count = reach(port.scheme.reconstruction);
  std::array<State, max_ghosts> ghosts;
  bool high = smooth(value);
  for (int g = 0; g < count && high; ++g) {
    ghosts[g] = port.high->ghost(g, value, cells_, size);
    high = system.admissible(ghosts[g]);
  }
  double beyond = 0;
  for (int g = 0; g < count; ++g) {
    const double half = port.widths.ghosts[g] / port.widths.cells[0];
    // The last ghost shapes only the outer side of the end's face, whose flux is imposed.
    const bool needed = g + 1 < count;
    if (!high) ghosts[g] = needed ? system.ghost(value, cells_[0], beyond + half) : ghosts[g - 1];
    beyond += 2 * half;
    const std::ptrdiff_t place = port.outward > 0 ? g + 1 : -g - 1;
    for (int m = 0; m < size; ++m) cells[m][place] = ghosts[g][m] * frame_.scale;
  }
  return through;
}

}  // namespace brink
