#include "network/instant.hpp"

#include <algorithm>

namespace brink {
namespace {

using Row = std::array<double, max_unknowns + 1>;

/// Evaluates an equation's row of n unknowns, and returns its last entry.
double evaluate(const CompiledEquation& equation, const double* inputs, int n, Vector& row) {
  Row values;
  equation.row(inputs, values.data());
  for (int j = 0; j < n; ++j) row[j] = values[j];
  return values[n];
}

}  // namespace

EndSetting::EndSetting(const System& physics, Law compiled, const EndScheme& options,
                       const EndWidths& cell_widths)
    : system(physics),
      law(std::move(compiled)),
      scheme(options),
      widths(cell_widths),
      outward(outward_sign(law.side)),
      low(std::min(scheme.extrapolation, 1), widths),
      for_dx(scheme.published || scheme.extrapolation > 1 ? 1 : 2, widths),
      curves(system.wave_curves()) {
  if (scheme.extrapolation > 1) high.emplace(scheme.extrapolation, widths);
  if (system.bed) bed = Program({*system.bed}, {"x"});
}

void Instant::observe(const Geometry& geometry, double x, const Rows& cells, const Instant& first) {
  const EndSetting& end = *setting_;
  length_ = geometry.length;
  frame_.time = geometry.time;
  frame_.x = x;
  frame_.speed = end.outward > 0 ? geometry.right_speed : geometry.left_speed;
  frame_.scale = geometry.scale;
  frame_.stretch = (geometry.right_speed - geometry.left_speed) / geometry.length;
  if (end.bed) (*end.bed)(&x, &frame_.bed);
  frame_.rise = end.finite ? 0 : frame_.bed - first.frame_.bed;
  const double unscale = 1 / geometry.scale;
  const std::ptrdiff_t inward = end.outward > 0 ? -1 : 1;
  const int size = end.system.size();
  for (int j = 0; j < end.cells_read(); ++j) {
    for (int m = 0; m < size; ++m) cells_[j][m] = cells[m][inward * j] * unscale;
  }
  smooth_ = end.high && smooth_cells(end.system, cells_);
  inputs_[Slots::x] = x;
  inputs_[Slots::t] = geometry.time;
  inputs_[Slots::scale] = geometry.scale;
  inputs_[Slots::scale_rate] = geometry.scale * frame_.stretch;
  inputs_[Slots::first_bed] = first.frame_.bed;
  if (end.law.reads_cells) observe_for_law();
}

void Instant::observe_for_law() {
  const EndSetting& end = *setting_;
  const int size = end.system.size();
  NearCells conserved;
  for (int j = 0; j < end.cells_read(); ++j)
    conserved[j] = end.system.physical(cells_[j], cell_frame(j));
  const Extrapolation& polynomial = smooth_ ? *end.high : end.for_dx;
  const State sums = polynomial.gradient({}, conserved, size);
  const State fields = end.system.to_fields(conserved[0]);
  const double per_length = end.outward / length_;
  inputs_[Slots::weight] = per_length * polynomial.end_weight();
  inputs_[Slots::inner_x] = cell_frame(0).x;
  for (int m = 0; m < size; ++m) {
    inputs_[Slots::sums + m] = per_length * sums[m];
    inputs_[Slots::inner + m] = fields[m];
  }
}

void Instant::rebase(Vector& z) {
  if (frame_.rise == 0) return;
  const Frame at = frame(z);
  z[0] = setting_->system.to_end(setting_->system.from_end(variables(z), at), at)[0];
  frame_.rise = 0;
  inputs_[Slots::first_bed] = frame_.bed;
}

Frame Instant::frame(const Vector& z) const {
  Frame at = frame_;
  at.speed = speed(z);
  return at;
}

Frame Instant::cell_frame(int j) const {
  const auto& widths = setting_->widths.cells;
  double depth = 0.5 * widths[j];
  for (int k = 0; k < j; ++k) depth += widths[k];
  const double offset = -setting_->outward * depth * length_;
  Frame at = frame_;
  at.x += offset;
  at.speed += at.stretch * offset;
  at.rise = 0;
  return at;
}

State Instant::variables(const Vector& z) const {
  State v;
  std::copy_n(z.begin(), max_fields, v.begin());
  return v;
}

const double* Instant::inputs(const Vector& z) {
  std::copy(z.begin(), z.end(), inputs_.begin());
  inputs_[Slots::rising] = setting_->finite ? 0 : 1;
  return inputs_.data();
}

int Instant::constraints() const {
  int count = setting_->dry ? 1 : 0;
  for_equations(*setting_, false, [&](const CompiledEquation&) { ++count; });
  return count;
}

bool Instant::affine() const {
  bool all = true;
  for_equations(*setting_, false,
                [&](const CompiledEquation& one) { all = all && setting_->affine(one); });
  return all;
}

void Instant::algebraic(const Vector& z, Vector& residual, Matrix& jacobian) {
  const double* in = inputs(z);
  int i = 0;
  for_equations(*setting_, false, [&](const CompiledEquation& equation) {
    residual[i] = evaluate(equation, in, unknowns(), jacobian[i]);
    ++i;
  });
  if (!setting_->dry) return;
  jacobian[i] = {1};
  residual[i] = z[0];
}

void Instant::algebraic_rate(const Vector& z, Vector& rate) {
  const double* in = inputs(z);
  int i = 0;
  for_equations(*setting_, false, [&](const CompiledEquation& one) { one.change(in, &rate[i++]); });
  if (setting_->dry) rate[i] = 0;
}

void Instant::differential(const Vector& z, Matrix& mass, Vector& rate) {
  int i = characteristics(z, mass, rate);
  for_equations(*setting_, true, [&](const CompiledEquation& equation) {
    rate[i] = evaluate(equation, inputs(z), unknowns(), mass[i]);
    ++i;
  });
}

void Instant::scales(const Vector& z, Vector& scale) const {
  const Law& law = setting_->law;
  State sizes{};
  double speed_size = 0;
  setting_->system.end_scales(variables(z), sizes, speed_size);
  std::copy(sizes.begin(), sizes.end(), scale.begin());
  // Nothing is known of a state's size but its value; from 0, any size serves.
  for (int j = law.waves; j < law.unknowns; ++j) scale[j] = z[j] != 0 ? std::abs(z[j]) : 1;
  if (law.moves) scale[law.unknowns - 1] = std::max(speed_size, std::abs(speed(z)));
}

bool Instant::smooth(const State& end) const {
  const System& system = setting_->system;
  return smooth_ && smooth_end(system, end, setting_->high->target(cells_, system.size()), cells_);
}

/// A Riemann problem sees a level bed, at the height that keeps the cells' surface.
double Instant::bed_under(const Vector& z) const {
  if (!setting_->bed || !setting_->finite) return frame_.bed;
  const auto bed = inside({.at = frame(z), .outward = setting_->outward}, false).bed;
  return z[0] > 0 ? bed[0] : bed[1];
}

EndFlux Instant::flux(const Vector& z) const {
  const EndSetting& end = *setting_;
  return {end.system.end_flux(variables(z), cells_[0], frame(z), end.outward), bed_under(z)};
}

EndFlux Instant::close(const Vector& z, const Rows& cells) const {
  const EndSetting& end = *setting_;
  const System& system = end.system;
  const int size = system.size();
  const EndFlux through = flux(z);
  State value = stored(z);
  if (end.bed) value[size - 1] = through.bed;
  std::array<State, max_ghosts> ghosts;
  bool high = smooth(value);
  for (int g = 0; g < end.scheme.ghosts && high; ++g) {
    ghosts[g] = end.high->ghost(g, value, cells_, size);
    high = system.admissible(ghosts[g]);
  }
  double beyond = 0;
  for (int g = 0; g < end.scheme.ghosts; ++g) {
    const double half = end.widths.ghosts[g] / end.widths.cells[0];
    // The last ghost shapes only the outer side of the end's face, whose flux is imposed.
    const bool needed = g + 1 < end.scheme.ghosts;
    if (!high) ghosts[g] = needed ? system.ghost(value, cells_[0], beyond + half) : ghosts[g - 1];
    beyond += 2 * half;
    const std::ptrdiff_t place = end.outward > 0 ? g + 1 : -g - 1;
    for (int m = 0; m < size; ++m) cells[m][place] = ghosts[g][m] * frame_.scale;
  }
  return through;
}

}  // namespace brink
