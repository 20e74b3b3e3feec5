#pragma once

#include <bit>

#include "network/law.hpp"

namespace brink {

/// Which of a mode's equations apply, and which waves they stand in for. Every other wave keeps its
/// characteristic equation.
struct Regime {
  unsigned equations = 0;  ///< One bit each.
  int closed = 0;
  unsigned closed_carried = 0;  ///< One bit a carried variable. They count in `closed`.

  /// The closed waves that carry no variable.
  [[nodiscard]] int plain() const { return closed - std::popcount(closed_carried); }
  bool operator==(const Regime&) const = default;
};

/// An end's waves, from the one that enters fastest to the one that leaves fastest.
class OutwardWaves {
 public:
  /// `nearby` is the speed of the fastest wave next to the end, if that is known.
  OutwardWaves(const Waves& waves, int count, double outward, double end_speed, double nearby = 0)
      : waves_(waves), count_(count), outward_(outward), end_speed_(end_speed), nearby_(nearby) {}

  [[nodiscard]] int size() const { return count_; }
  /// The k-th wave's place in Waves.
  [[nodiscard]] int index(int k) const { return outward_ > 0 ? k : count_ - 1 - k; }
  /// Relative to the end, and positive for a wave that leaves.
  [[nodiscard]] double speed(int k) const {
    return outward_ * (waves_.speed[index(k)] - end_speed_);
  }
  [[nodiscard]] double fastest() const { return std::max({-speed(0), speed(count_ - 1), nearby_}); }
  [[nodiscard]] int carries(int k) const { return waves_.carries[index(k)]; }
  [[nodiscard]] const State& left(int k) const { return waves_.left[index(k)]; }

  /// One bit for each wave that the regime's equations stand in for.
  [[nodiscard]] unsigned closed(const Regime& regime) const;

 private:
  const Waves& waves_;
  int count_;
  double outward_;
  double end_speed_;
  double nearby_;
};

/// A wave slower than this share of the fastest is at rest relative to the end.
inline constexpr double static_share = 1e-8;
/// A wave slower than this share of the fastest may have an equation or not. Its direction is
/// within truncation error, and the choice changes the solution by as little.
inline constexpr double undecided_share = 1e-3;

/// An if_incoming equation that applies in `before` stays while it holds its wave at rest.
Regime choose_regime(const CompiledMode& mode, const OutwardWaves& waves, const Regime& before);

/// Whether every wave that the regime closes clearly enters, carried ones aside; and, in a type
/// that gives way to the flow, whether every other clearly leaves.
bool decided(const CompiledMode& mode, const Regime& regime, const OutwardWaves& waves);

/// Whether the regime has an equation for every wave that needs one, and none too many.
bool matches(const CompiledMode& mode, const Regime& regime, const OutwardWaves& waves,
             bool optional_carried);

}  // namespace brink
