#include "network/instant.hpp"

#include <algorithm>

namespace brink {

void Instant::observe(const Geometry& geometry, double x, const Rows& cells, const Instant& first) {
  port.observe(geometry, x, cells, first.port);
  static constexpr Vector none{};  // Only a frame's speed depends on the unknowns.
  inputs_[Slots::x] = x;
  inputs_[Slots::t] = geometry.time;
  inputs_[Slots::scale] = geometry.scale;
  inputs_[Slots::scale_rate] = geometry.scale * port.frame(none).stretch;
  inputs_[Slots::first_datum] = first.port.frame(none).datum;
  if (setting_->law.reads_cells) port.write_cell_inputs(inputs_);
}

void Instant::rebase(Vector& z) {
  port.rebase(z);
  inputs_[Slots::first_datum] = port.frame(z).datum;
}

const double* Instant::inputs(const Vector& z) {
  std::copy(z.begin(), z.end(), inputs_.begin());
  inputs_[Slots::rising] = setting_->port.finite ? 0 : 1;
  return inputs_.data();
}

Row Instant::row(const CompiledEquation& equation, const Vector& z) {
  Row values;
  equation.row(inputs(z), values.data());
  return values;
}

void Instant::linearise(const Vector& z, Matrix& rows, Vector& scale) {
  Matrix mass;
  Vector unused;
  algebraic(z, unused, rows);
  differential(z, mass, unused);
  scales(z, scale);
  for (int i = constraints(), k = 0; i < unknowns(); ++i) rows[i] = mass[k++];
}

int Instant::constraints() const {
  int count = setting_->drained ? 1 : 0;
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
  int i = 0;
  for_equations(*setting_, false, [&](const CompiledEquation& equation) {
    const Row values = row(equation, z);
    std::copy_n(values.begin(), unknowns(), jacobian[i].begin());
    residual[i++] = values[unknowns()];
  });
  if (!setting_->drained) return;
  jacobian[i] = {1};
  residual[i] = z[0];
}

void Instant::algebraic_rate(const Vector& z, Vector& rate) {
  const double* in = inputs(z);
  int i = 0;
  for_equations(*setting_, false, [&](const CompiledEquation& one) { one.change(in, &rate[i++]); });
  if (setting_->drained) rate[i] = 0;
}

void Instant::differential(const Vector& z, Matrix& mass, Vector& rate) {
  int i = setting_->law.waves - setting_->regime.closed - (setting_->drained ? 1 : 0);
  port.characteristics(z, setting_->regime, i, setting_->euler_step, mass, rate);
  for_equations(*setting_, true, [&](const CompiledEquation& equation) {
    const Row values = row(equation, z);
    std::copy_n(values.begin(), unknowns(), mass[i].begin());
    rate[i++] = values[unknowns()];
  });
}

void Instant::scales(const Vector& z, Vector& scale) const {
  const Law& law = setting_->law;
  State sizes{};
  double speed_size = 0;
  setting_->port.system.end_scales(port.variables(z), sizes, speed_size);
  std::copy(sizes.begin(), sizes.end(), scale.begin());
  // Nothing is known of a state's size but its value; from 0, any size serves.
  for (int j = law.waves; j < law.unknowns; ++j) scale[j] = z[j] != 0 ? std::abs(z[j]) : 1;
  if (law.moves) scale[law.unknowns - 1] = std::max(speed_size, std::abs(port.speed(z)));
}

}  // namespace brink
