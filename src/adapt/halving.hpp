#pragma once

#include "brink/systems/system.hpp"

namespace brink {

/// Passes a system's stored variables between a cell and its two halves. Every operation keeps
/// their integrals, a uniform state, and a level surface. Rows point to the cell that they name.
class Halving {
 public:
  /// Half of how much the right half's mean exceeds the left's, for what formulas give.
  struct Ground {
    double area = 0;
    double datum = 0;
  };

  /// `moves` says whether the grid can.
  Halving(const System& system, bool moves);

  [[nodiscard]] bool needs_ground() const { return system_.area || datum_; }
  [[nodiscard]] Ground ground(double left, double right) const;
  /// The variable that may reach 0, if any.
  [[nodiscard]] std::optional<int> depth() const { return depth_; }

  /// `inwards` is 1 for the cell at the left end, -1 for that at the right, and else 0.
  void split(const Rows& cell, int inwards, const Ground& ground, double scale,
             const Rows& halves) const;
  void join(const Rows& halves, std::int64_t pairs, const Rows& cells) const;

  /// Gives `gain` of each row's content to a coarse cell. If that leaves it unphysical, it shares
  /// the debt with the two finer cells beside it, which took what it lacks. False if that fails.
  [[nodiscard]] bool correct(const Rows& cell, const State& gain, double scale,
                             const Rows& beside) const;

  State largest{};  ///< The magnitude of each variable, anywhere.

 private:
  void follow_depth(const Rows& cell, int inwards, double most_share, State& tilt) const;
  [[nodiscard]] bool physical(const Rows& cell, int i, double scale) const;

  const System& system_;
  int size_;
  bool moves_;
  std::optional<int> depth_;
  std::optional<Program> datum_;  ///< None on a moving grid, whose cells carry their own.
};

}  // namespace brink
