#include <algorithm>
#include <cmath>

#include "systems/euler/parts.hpp"
#include "systems/fluid/waves.hpp"

namespace brink::euler {
namespace {

class GasWaves final : public FluidWaves {
 public:
  GasWaves(const System& system, double gamma)
      : FluidWaves(system),
        gamma_(gamma),
        exponent_(0.5 * (gamma - 1) / gamma),
        thinnest_(std::max(1e-3, std::pow(1e-100, exponent_))) {}

  [[nodiscard]] bool admit(State& w, const Frame& /*at*/) const override {
    return w[0] > 0 && w[2] > 0;
  }

  [[nodiscard]] Inside inside(const LastCells& cells, const Site& /*site*/,
                              bool flat) const override {
    std::array<State, 3> fields;
    for (int j = 0; j < 3; ++j) fields[j] = system_.to_fields(cells.conserved[j]);
    const State& mean = fields[0];
    State w = mean;
    for (int m = 0; m < 3 && !flat; ++m) w[m] += cells.change(mean[m], fields[1][m], fields[2][m]);
    for (const int m : {0, 2}) w[m] = std::max(w[m], least_extrapolated_share * mean[m]);
    // As at the cells' other faces, a slope in the velocity must hold less energy than their heat.
    if (mean[0] * (w[1] - mean[1]) * (w[1] - mean[1]) * (gamma_ - 1) >= mean[2]) w[1] = mean[1];
    return {w};
  }

  /// The contact carries the entropy, log(p/rho^gamma).
  [[nodiscard]] double carried_change(int wave, const State& w, const State& reference,
                                      const Waves& waves) const override {
    if (wave != 1) return FluidWaves::carried_change(wave, w, reference, waves);
    return std::log(w[2] / reference[2]) - gamma_ * std::log(w[0] / reference[0]);
  }

 private:
  /// The piston problem. A shock that slows gas by d runs into it at s, with
  ///   s^2 - (gamma + 1) d s/2 = c^2,   rho' = rho s/(s - d),   p' = p + rho s d.
  /// A fan keeps the entropy and u + 2c/(gamma - 1).
  [[nodiscard]] Behind behind(const State& ahead, double slowing) const override {
    const double c = celerity(ahead);
    if (slowing > 0) {
      const double half = 0.25 * (gamma_ + 1) * slowing;
      const double speed = half + std::sqrt(half * half + c * c);
      return {{ahead[0] * speed / (speed - slowing), 0, ahead[2] + ahead[0] * speed * slowing},
              speed};
    }
    const double cooling = std::max(1 + slowing / (escape_factor() * c), thinnest_);
    const double thinning = std::pow(cooling, escape_factor());
    return {{ahead[0] * thinning, 0, ahead[2] * thinning * cooling * cooling}, 0};
  }

  [[nodiscard]] double celerity(const State& w) const override {
    return std::sqrt(gamma_ * w[2] / w[0]);
  }
  [[nodiscard]] double escape_factor() const override { return 2 / (gamma_ - 1); }
  [[nodiscard]] double pressure_measure(const State& w) const override {
    return std::pow(w[2], exponent_);
  }

  [[nodiscard]] State across_contact(State w, double strength) const override {
    w[0] = strength > 0 ? w[0] * (1 + strength) : w[0] / (1 - strength);
    return w;
  }
  [[nodiscard]] double contact_strength(const State& from, const State& to) const override {
    return (to[0] - from[0]) / std::min(from[0], to[0]);
  }

  double gamma_;
  double exponent_;  ///< Along a fan, c is proportional to p to this power.
  /// A vacuum is the gas of this share of a fan's first sound speed. It is small, yet leaves a
  /// pressure that does not underflow and that the energy still shows beside the kinetic part.
  double thinnest_;
};

}  // namespace

std::unique_ptr<WaveCurves> gas_waves(const System& system, double gamma) {
  return std::make_unique<GasWaves>(system, gamma);
}

}  // namespace brink::euler
