#pragma once

#include "network/junction/problem.hpp"

namespace brink::junction {

/// The equations of one Pattern, along the wave curves. Its unknowns are the strengths of the waves
/// that enter each port, then the states and the speed. Where all of several waves enter a port,
/// the state itself takes the strengths' place.
class Trial final : public Dae {
 public:
  /// Where the unknowns lead at one port.
  struct Reached {
    State state;   ///< In wave variables.
    double outer;  ///< The outward speed of the last wave's outer edge.
  };
  struct Point {
    std::array<Reached, max_unknowns> ports;
    Vector z;
  };

  Trial(Problem& problem, const Pattern& pattern, const Choice& choice);

  /// From the last answer, or else from a guess that needs none.
  [[nodiscard]] std::optional<Point> solve(bool afresh);
  /// From the root of a pattern like its own.
  [[nodiscard]] std::optional<Point> solve_from(const Answer& near);
  /// Where the last solve that failed had got to, if it was a physical state.
  [[nodiscard]] std::optional<Point> stalled() const {
    return stalled_ ? lift(*stalled_) : std::nullopt;
  }
  /// Makes a sonic port a little subsonic instead: its last wave then enters at this speed.
  void ease(int port, double speed) { eased_[port] = speed; }

  [[nodiscard]] int unknowns() const override { return count_; }
  [[nodiscard]] int constraints() const override { return count_; }
  void differential(const Vector& /*y*/, Matrix& /*mass*/, Vector& /*rate*/) override {}
  void algebraic(const Vector& y, Vector& residual, Matrix& jacobian) override;
  void algebraic_rate(const Vector& /*y*/, Vector& rate) override { rate.fill(0); }
  void scales(const Vector& y, Vector& scale) const override;

 private:
  /// Each contact keeps its strength, l . (z - first) = 0, in place of an equation that mixes.
  struct Unmixed {
    Vector first;
    Matrix left;  ///< By the number of that equation.
  };

  [[nodiscard]] std::optional<Unmixed> unmixed_from(const Vector& y) const;
  [[nodiscard]] bool converge(Vector& y);
  [[nodiscard]] bool direct(int port) const;
  [[nodiscard]] State own(int port, const Vector& y) const;
  /// Empty where the state is not physical.
  [[nodiscard]] std::optional<Reached> reach(int port, const State& unknowns) const;
  [[nodiscard]] std::optional<Point> lift(const Vector& y) const;
  void set_unknowns(const Vector& y, Point& point) const;
  /// The outward speed of a port's outer edge, relative to the node.
  [[nodiscard]] double lead(int port, const Point& point) const;
  [[nodiscard]] State seed(int port, bool afresh) const;
  [[nodiscard]] State inflow_seed(int port) const;
  bool differentiate(const Vector& y, const Point& point, const Matrix& gradient, int j,
                     double nudge, Matrix& jacobian) const;

  Problem& problem_;
  const Pattern& pattern_;
  const Choice& choice_;
  int ports_;
  std::array<int, max_unknowns + 1> first_{};  ///< Of each port's unknowns, and of the rest.
  int count_ = 0;
  std::optional<Unmixed> unmixed_;
  Vector eased_{};
  std::optional<Vector> stalled_;
  int patience_ = 0;  ///< The evaluations left before a solve is given up.
};

/// What a port holds where it has no fluid, in wave variables.
State dry_state(const Arm& arm);

}  // namespace brink::junction
