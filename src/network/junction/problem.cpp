#include "network/junction/problem.hpp"

#include <algorithm>
#include <cmath>

namespace brink::junction {

Frame Problem::frame(int port, const Vector& z) const {
  Frame at = arms[port].site.at;
  at.speed = speed(z);
  return at;
}

State Problem::variables(int port, const Vector& z) const {
  State v{};
  for (int m = 0; m < arms[port].port->waves; ++m) v[m] = z[law.offsets[port] + m];
  return v;
}

void Problem::place(int port, const State& v, Vector& z) const {
  for (int m = 0; m < arms[port].port->waves; ++m) z[law.offsets[port] + m] = v[m];
}

void Problem::evaluate(const Vector& z, Outputs& outputs) {
  std::ranges::copy(z, inputs.begin());
  mode.program(inputs.data(), outputs.data());
}

void Problem::rows(std::span<const Pick> picks, const Vector& z, Vector& residual,
                   Matrix& gradient) {
  Outputs outputs;
  evaluate(z, outputs);
  for (std::size_t i = 0; i < picks.size(); ++i) {
    const bool differential = mode.formulas[picks[i].formula].differential;
    residual[i] = picks[i].row(mode, differential ? earlier : outputs, law.unknowns, gradient[i]);
    if (!differential) continue;
    residual[i] *= -step;
    for (int j = 0; j < law.unknowns; ++j) residual[i] += gradient[i][j] * (z[j] - anchor[j]);
  }
}

double Problem::residual(const Pick& pick, const Vector& z) {
  Vector values;
  Matrix gradient;
  rows({&pick, 1}, z, values, gradient);
  return values[0];
}

std::optional<Pick> Problem::unmet(std::span<const Pick> picks, const Vector& z) {
  constexpr double met = 1e-11;
  Vector scale;
  if (!picks.empty()) scales(z, scale);
  for (const Pick& one : picks) {
    Vector residual;
    Matrix gradient;
    rows({&one, 1}, z, residual, gradient);
    double size = 0;
    for (int j = 0; j < law.unknowns; ++j) size += std::abs(gradient[0][j]) * scale[j];
    if (residual[0] != 0 && !(std::abs(residual[0]) <= met * size)) return one;
  }
  return std::nullopt;
}

void Problem::scales(const Vector& z, Vector& scale) const {
  double speeds = std::abs(speed(z));
  for (int port = 0; port < law.ports(); ++port) {
    State sizes{};
    double speed_size = 0;
    arms[port].port->system.end_scales(variables(port, z), sizes, speed_size);
    place(port, sizes, scale);
    speeds = std::max(speeds, speed_size);
  }
  // Nothing is known of a state's size but its value; from 0, any size serves.
  for (int j = law.offsets.back(); j < law.unknowns; ++j) scale[j] = z[j] != 0 ? std::abs(z[j]) : 1;
  if (law.moves) scale[law.unknowns - 1] = speeds;
}

const Choice& ChoiceCache::operator()(const Problem& problem, const Pattern& pattern,
                                      const Carriers& carriers) {
  if (mode_ != &problem.mode || pattern != pattern_ || carriers != carriers_) {
    mode_ = &problem.mode;
    pattern_ = pattern;
    carriers_ = carriers;
    choice_ = Choice(problem.law, problem.mode, pattern, carriers);
  }
  return choice_;
}

void note_carriers(const Arm& arm, const Waves& waves, int offset, Carriers& carriers) {
  const OutwardWaves order = arm.outward(waves, 0);
  for (int k = 0; k < order.size(); ++k)
    carriers[offset + k] = static_cast<std::int8_t>(order.carries(k));
}

std::int8_t entering(const OutwardWaves& waves) {
  std::int8_t count = 0;
  while (count < waves.size() && waves.speed(count) < -still_share * waves.fastest()) ++count;
  return count;
}

}  // namespace brink::junction
