#include "systems/wave_curves.hpp"

#include <algorithm>

namespace brink {

double LastCells::change(double first, double second, double third) const {
  const double near = reach[0] * (first - second);
  const double far = reach[1] * (second - third);
  const double smaller = std::clamp(0.0, std::min(near, far), std::max(near, far));
  return smaller == near && near != 0 ? near * (near / far) : smaller;
}

State WaveCurves::sizes(const State& w) const {
  State scales{};
  double speed = 0;
  system_.end_scales(w, scales, speed);
  return scales;
}

bool WaveCurves::admit(State& w, const Frame& at) const {
  return system_.admissible(system_.from_end(w, at));
}

double WaveCurves::carried_change(int wave, const State& w, const State& reference,
                                  const Waves& waves) const {
  double change = 0;
  for (int m = 0; m < system_.waves(); ++m) change += waves.left[wave][m] * (w[m] - reference[m]);
  return change;
}

}  // namespace brink
