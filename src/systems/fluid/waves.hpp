#pragma once

#include "systems/wave_curves.hpp"

namespace brink {

/// The wave curves of a fluid with two sound waves, and perhaps a contact between them. Wave
/// variable 1 is the velocity. A sound wave is known by how much it slows the fluid that meets it.
class FluidWaves : public WaveCurves {
 public:
  using WaveCurves::WaveCurves;

  [[nodiscard]] std::optional<Passage> cross(const Site& site,
                                             std::span<const double> strengths) const final;
  [[nodiscard]] State strengths_to_before(const Site& site, int count) const final;
  [[nodiscard]] std::optional<double> vacuum(const Site& site) const final;
  [[nodiscard]] std::optional<Meeting> meet(const Site& site, const State& outside) const final;
  [[nodiscard]] double precision() const final { return 1e-14; }

 protected:
  /// What is behind a sound wave, but for the velocity.
  struct Behind {
    State state;
    double shock_speed;  ///< Against the fluid ahead, if the wave slows it.
  };

  /// A shock where `slowing` is positive, and else a fan, which may end in a vacuum.
  [[nodiscard]] virtual Behind behind(const State& ahead, double slowing) const = 0;
  [[nodiscard]] virtual double celerity(const State& w) const = 0;
  /// A fan keeps u + k c, and so can speed a fluid up by k times its celerity. This is k.
  [[nodiscard]] virtual double escape_factor() const = 0;
  /// A function of the pressure alone that is linear in the celerity along a fan.
  [[nodiscard]] virtual double pressure_measure(const State& w) const = 0;
  [[nodiscard]] virtual State across_contact(State w, double strength) const = 0;
  [[nodiscard]] virtual double contact_strength(const State& from, const State& to) const = 0;

 private:
  /// A sound wave that runs against `direction` into the fluid `ahead`. Speeds are along it.
  struct Sound {
    State state;
    double head;
    double tail;
  };
  [[nodiscard]] Sound sound(const State& ahead, double direction, double slowing) const;
  [[nodiscard]] State sample(const State& ahead, double direction, const Sound& wave,
                             double speed) const;
  [[nodiscard]] double unit(const Site& site) const { return sizes(site.inside)[1]; }
};

}  // namespace brink
