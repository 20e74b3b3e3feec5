#pragma once

#include <optional>
#include <span>

#include "brink/systems/system.hpp"

namespace brink {

/// Where a system has no vacuum, this share of the nearest cell's first variable stands for one.
inline constexpr double vacuum_share = 1e-3;
/// An extrapolated positive variable is at least this share of the nearest cell's.
inline constexpr double least_extrapolated_share = 0.5;
/// A typed system trusts a line that changes by up to this share of the state in half a cell.
inline constexpr double trusted_change = 0.1;

/// As of a left eigenvector with a change of state.
inline double dot(const State& a, const State& b, int size) {
  double sum = 0;
  for (int m = 0; m < size; ++m) sum += a[m] * b[m];
  return sum;
}

/// The conserved variables of the three cells next to an end, the nearest first, and the line
/// through them.
struct LastCells {
  std::array<State, 3> conserved{};
  /// The distance from the first centre to the end, over that between centres 0 and 1, and over
  /// that between centres 1 and 2.
  std::array<double, 2> reach{};

  /// How much a quantity changes from the first centre to the end: by the smaller of its two
  /// slopes, and not at all if they differ in sign. A slope that dwindles towards the end, as at
  /// the foot of a shock, goes on dwindling at that rate.
  [[nodiscard]] double change(double first, double second, double third) const {
    const double near = reach[0] * (first - second);
    const double far = reach[1] * (second - third);
    const double smaller = std::clamp(0.0, std::min(near, far), std::max(near, far));
    return smaller == near && near != 0 ? near * (near / far) : smaller;
  }
  /// How far the changes by its two slopes differ.
  [[nodiscard]] double bend(double first, double second, double third) const {
    return std::abs(reach[0] * (first - second) - reach[1] * (second - third));
  }
};

/// The state just inside an end.
struct Inside {
  State state{};
  /// With a Datum: the height under `state` that keeps the cells' level, if the end is wet, and if
  /// it is dry.
  std::array<double, 2> datum{};
};

/// Where waves are sent from. Its states are in wave variables.
struct Site {
  Frame at{};
  double outward = 1;
  State inside{};
  State before{};  ///< What the end held a moment ago.
  Waves waves{};   ///< Of `inside`.
};

/// The far side of some waves. Speeds are along the outward direction.
struct Passage {
  State state{};
  double outer = 0;  ///< The speed of the last wave's outer edge.
};

/// The solution of a Riemann problem.
struct Meeting {
  State state{};     ///< On the end's path.
  double outer = 0;  ///< The outward speed of the last wave's outer edge.
  bool shock_leaves = false;
};

/// The states that shocks, fans and contacts lead to (Lax 1957). Waves are counted outwards: wave 0
/// is the one that moves fastest into the domain, and so lies next to the state inside.
/// The wave variables are the end variables, unless to_end() and from_end() say otherwise.
class WaveCurves {
 public:
  explicit WaveCurves(const System& system) : system_(system) {}
  virtual ~WaveCurves() = default;

  [[nodiscard]] virtual State to_end(const State& w, const Frame& /*at*/) const { return w; }
  [[nodiscard]] virtual State from_end(const State& v, const Frame& /*at*/) const { return v; }
  [[nodiscard]] virtual bool find_waves(const State& w, const Frame& at, Waves& waves) const {
    return system_.find_waves(w, at, waves);
  }
  /// A positive typical size for each wave variable.
  [[nodiscard]] virtual State sizes(const State& w) const {
    State scales{};
    double speed = 0;
    system_.end_scales(w, scales, speed);
    return scales;
  }
  /// Whether `w` is physical. It may mend an error of rounding.
  [[nodiscard]] virtual bool admit(State& w, const Frame& at) const {
    return system_.admissible(system_.from_end(w, at));
  }

  /// Extrapolates the cells to the end, or with `flat` takes the nearest as it is. It fills all of
  /// the site but `inside` and `waves`.
  [[nodiscard]] virtual Inside inside(const LastCells& cells, const Site& site,
                                      bool flat) const = 0;

  /// Crosses the first waves. A strength of 0 is no wave, and one of 1 changes the state by about
  /// its own size. Empty where the curve cannot be followed.
  [[nodiscard]] virtual std::optional<Passage> cross(const Site& site,
                                                     std::span<const double> strengths) const = 0;
  /// Strengths for `count` waves that lead near to site.before.
  [[nodiscard]] virtual State strengths_to_before(const Site& site, int count) const = 0;
  /// Whether a wave keeps its speed whatever its strength.
  [[nodiscard]] virtual bool is_contact(const Site& site, int wave) const {
    return site.waves.carries[site.outward > 0 ? wave : system_.waves() - 1 - wave] >= 0;
  }
  /// The strength at which the first fan ends in a vacuum, where the curves know it.
  [[nodiscard]] virtual std::optional<double> vacuum(const Site& /*site*/) const { return {}; }
  /// Where they do not, and the end outruns that fan: a far thinner state, to stand for the vacuum.
  [[nodiscard]] virtual std::optional<State> rarefied(const Site& /*site*/) const { return {}; }
  /// A wet state, for a solve that cannot start from a dry one.
  [[nodiscard]] virtual std::optional<State> typical(const Site& /*site*/) const { return {}; }

  /// Solves the Riemann problem between site.inside and `outside`.
  [[nodiscard]] virtual std::optional<Meeting> meet(const Site& site,
                                                    const State& outside) const = 0;

  /// Zero where `w` and `reference` carry the same along Waves::speed[wave]. `waves` are those of
  /// `reference`.
  [[nodiscard]] virtual double carried_change(int wave, const State& w, const State& reference,
                                              const Waves& waves) const {
    double change = 0;
    for (int m = 0; m < system_.waves(); ++m) change += waves.left[wave][m] * (w[m] - reference[m]);
    return change;
  }
  /// The relative error of the speeds that cross() gives.
  [[nodiscard]] virtual double precision() const = 0;

 protected:
  const System& system_;
};

}  // namespace brink
