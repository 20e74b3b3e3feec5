#include "brink/systems/scheme.hpp"

namespace brink {

Scheme preset_scheme(Preset preset) {
  Scheme scheme{.preset = preset};
  if (preset == Preset::high_order) {
    scheme.reconstruction = Reconstruction::weno5;
    scheme.rk_order = 4;
    scheme.projection = Projection::rkp2;
    scheme.extrapolation = 4;
  }
  if (preset == Preset::fast) {
    scheme.stepping = Stepping::hancock;
    // At 2 a face may take its neighbour's value, and a light cell is then never refilled.
    scheme.theta = 1.9;
  }
  scheme.courant = default_courant(scheme);
  return scheme;
}

/// The fast preset's steep lines can keep a shock that should split into a shock and a fan.
double limiter_theta(const Scheme& scheme, bool convex) {
  const bool preset = scheme.theta == preset_scheme(scheme.preset).theta;
  return preset && !convex ? Scheme{}.theta : scheme.theta;
}

double default_courant(const Scheme& scheme) {
  if (scheme.preset == Preset::paper) return 0.125;
  if (scheme.stepping == Stepping::hancock) return 0.9;
  // The fourth-order method's Euler steps are a sixth of its step.
  if (scheme.rk_order == 4) return 1.2;
  return scheme.reconstruction == Reconstruction::weno5 ? 0.3 : 0.5;
}

}  // namespace brink
