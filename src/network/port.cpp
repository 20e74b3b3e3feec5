#include "network/port.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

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
  if (scheme.extrapolation > 1 && widths.count == max_near)
    high.emplace(scheme.extrapolation, widths,
                 system.area ? std::optional(system.size()) : std::nullopt);
  if (system.datum) datum = Program({system.datum->height}, {"x"});
}

void Port::set_level(int level) {
  if (level == level_) return;
  const double factor = std::ldexp(1.0, std::exchange(level_, level) - level);
  for (double& width : widths.cells) width *= factor;
  for (double& width : widths.ghosts) width *= factor;
  low.scale_widths(factor);
  for_dx.scale_widths(factor);
  if (high) high->scale_widths(factor);
}

State Port::first_variables(const PortStart& start, const Frame& at) const {
  State v = system.to_end(start.stored, at);
  if (system.film) v = system.film->cover(v);
  if (const auto m = system.bounded; m && system.grid_frame == nullptr && start.stored[0] == 0)
    v[*m] = start.when_dry.value_or(system.bounds.least);
  return v;
}

State Port::fields(const State& v, Frame at) const {
  if (datum) (*datum)(&at.x, &at.datum);
  State result = system.to_fields(system.physical(system.from_end(v, at), at));
  // to_fields() gives dry ground no velocity, but a dry end that moves has that of the fluid's
  // edge.
  if (const auto u = system.velocity; u && speed_slot && result[*u] == 0) result[*u] = v[*u];
  return result;
}

std::array<Span, max_near> Port::spans(double x, double length, double time) const {
  std::array<Span, max_near> all;
  for (int j = 0; j < cells_read(); ++j) {
    const double next = x - outward * length * widths.cells[j];
    all[j] = j < widths.count ? Span{std::min(x, next), std::max(x, next), time} : all[j - 1];
    x = next;
  }
  return all;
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
  const int rows = port.system.rows();
  for (int j = 0; j < port.cells_read(); ++j) {
    const std::ptrdiff_t place = inward * std::min(j, port.widths.count - 1);
    for (int m = 0; m < rows; ++m) cells_[j][m] = cells[m][place] * unscale;
  }
  if (port.system.has_terms) observe_terms();
  smooth_ = port.high && wet_share_ == 1 && smooth_cells(port.system, cells_, leeway_);
  if (!smooth_) return;
  target_ = port.high->target(cells_, port.system.size());
  sound_target_ = port.system.admissible(target_);
}

void PortView::observe_terms() {
  const Port& port = *port_;
  const System& system = port.system;
  const int count = port.cells_read();
  if (system.area_at) (*system.area_at)(&frame_.x, &area_);
  if (const auto& film = system.film) {
    wet_share_ = std::clamp(cells_[0][film->variable] / film->depth, 0.0, 1.0);
    for (int m = 0; m < system.size(); ++m)
      held_[m] =
          film->least[m] > 0 ? std::clamp(cells_[0][m] / film->least[m], 0.0, 1.0) : wet_share_;
    for (int j = 0; j < count; ++j) cells_[j] = film->cover(cells_[j]);
  }
  if (system.steady == nullptr) return;
  actual_ = cells_;
  const auto spans = port.spans(frame_.x, length_, frame_.time);
  steady_gradient_ = wet_share_ < 1
                         ? State{}
                         : system.steady->level(std::span(cells_).first(count), spans, frame_.x);
}

double PortView::volume() const {
  const System& system = port_->system;
  return frame_.scale *
         (system.area && port_->high ? port_->high->target(cells_, 0)[system.size()] : 1);
}

void PortView::write_cell_inputs(LawInputs& inputs) const {
  const Port& port = *port_;
  const int size = port.system.size();
  NearCells conserved;
  for (int j = 0; j < port.cells_read(); ++j)
    conserved[j] = port.system.physical(actual()[j], cell_frame(j));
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
  if (!smooth_ || !sound_target_) return false;
  for (int m = 0; m < port_->waves; ++m) {
    if (std::abs(end[m] - target_[m]) > leeway_[m]) return false;
  }
  return system.admissible(end);
}

/// A Riemann problem sees a flat datum, at the height that keeps the cells' level.
double PortView::datum_under(const Vector& z) const {
  if (!port_->datum || !port_->finite) return frame_.datum;
  const auto datum = inside({.at = frame(z), .outward = port_->outward}, false).datum;
  return z[0] > 0 ? datum[0] : datum[1];
}

EndFlux PortView::flux(const Vector& z) const {
  const Port& port = *port_;
  EndFlux through{port.system.end_flux(variables(z), frame(z)), datum_under(z), area_, stored(z)};
  // A film that is not there cannot flow out.
  if (const auto& film = port.system.film;
      film && port.outward * through.flux[film->variable] > 0) {
    for (int m = 0; m < port.waves; ++m) through.flux[m] *= held_[m];
  }
  return through;
}

EndFlux PortView::close(const Vector& z, const Rows& cells) const {
  const Port& port = *port_;
  const System& system = port.system;
  const int size = system.size();
  EndFlux through = flux(z);
  State value = through.state;
  if (port.datum) value[size - 1] = through.datum;
  const int count = reach(port.scheme.reconstruction);
  std::array<State, max_ghosts> ghosts;
  bool high = smooth(value);
  // The last ghost shapes only the outer side of the end's face, whose flux is imposed.
  for (int g = 0; g + 1 < count && high; ++g) {
    ghosts[g] = port.high->ghost(g, value, actual(), size);
    high = system.admissible(ghosts[g]);
  }
  double beyond = 0;
  for (int g = 0; g < count; ++g) {
    const double half = port.widths.ghosts[g] / port.widths.cells[0];
    if (!high && g + 1 < count) ghosts[g] = system.ghost(value, actual()[0], beyond + half);
    // Most of the cell at an axis lies far from it, so a line through its mean would drain it.
    const State& ghost = area_ == 0 ? actual()[0] : ghosts[std::min(g, count - 2)];
    beyond += 2 * half;
    const std::ptrdiff_t place = port.outward > 0 ? g + 1 : -g - 1;
    for (int m = 0; m < size; ++m) cells[m][place] = ghost[m] * frame_.scale;
    if (system.area)
      cells[size][place] =
          (port.high ? port.high->ghost(g, value, cells_, 0) : cells_[0])[size] * frame_.scale;
  }
  return through;
}

}  // namespace brink
