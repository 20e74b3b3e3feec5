#pragma once

#include "systems/fluid/waves.hpp"
#include "systems/water/fields.hpp"

namespace brink::water {

/// The depth at an end is at most this many times its cell's, so that no outflow can outlast the
/// cell's water. It binds only where the bed falls across the cell by several depths.
inline constexpr double most_over_mean = 3;
/// An end with less than this share of its cell's depth is near a shore.
inline constexpr double shore_share = 0.25;

/// Shallow water's bores and fans, in the wave variables (sqrt(h), u, phi).
class WaterWaves : public FluidWaves {
 public:
  explicit WaterWaves(const WaterFields& system);

  [[nodiscard]] bool find_waves(const State& w, const Frame& at, Waves& waves) const final;
  [[nodiscard]] State sizes(const State& w) const final;
  [[nodiscard]] bool admit(State& w, const Frame& at) const final;
  [[nodiscard]] Inside inside(const LastCells& cells, const Site& site, bool flat) const final;
  [[nodiscard]] std::optional<State> typical(const Site& site) const final;

 protected:
  [[nodiscard]] Behind behind(const State& ahead, double slowing) const final;
  [[nodiscard]] double celerity(const State& w) const final { return root_gravity_ * w[0]; }
  [[nodiscard]] double escape_factor() const final { return 2; }
  [[nodiscard]] double pressure_measure(const State& w) const final { return w[0]; }
  [[nodiscard]] State across_contact(State w, double strength) const final;
  [[nodiscard]] double contact_strength(const State& from, const State& to) const final;

 private:
  Hydraulics water_;
  double root_gravity_;
  bool has_tracer_;
};

/// The waves of depth h = root^2 and velocity u, with eigenvectors in (sqrt(h), u, phi):
///   du -+ 2 sqrt(g) d(sqrt(h))  at the speeds  u -+ sqrt(g h),  and  d(phi)  at u.
void water_waves(double root_gravity, double root, double velocity, bool tracer, Waves& waves);

/// Typical sizes of (sqrt(h), u, phi) near `w`, where `depth` is a typical depth.
State water_sizes(const System& system, double root_gravity, double depth, const State& w);

}  // namespace brink::water
