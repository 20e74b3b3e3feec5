#pragma once

#include "dae/newton.hpp"
#include "network/end_problem.hpp"
#include "network/instant.hpp"

namespace brink {

/// A guess at the shape of an end's waves.
struct Pattern {
  int level = 0;      ///< How many enter.
  Regime regime{};    ///< The equations that then apply.
  unsigned held = 0;  ///< One bit for each wave that enters with no equation.
  /// In place of an equation: the outward speed, relative to the end, of the last wave's outer
  /// edge.
  std::optional<double> edge{};
};

/// Which equations would apply, and which waves would have none, if the first `level` of the
/// `count` waves entered. Of `equations` that are then too many, the least needed are left out.
Pattern pattern_for(const CompiledMode& mode, const Waves& waves, int count, double outward,
                    int level);

/// The equations of one Pattern. Its unknowns are the strengths of the waves that enter, then the
/// end's states and speed. Where all waves enter, the state itself takes the strengths' place.
class Trial final : public Dae {
 public:
  /// Where the unknowns lead.
  struct Point {
    State state;   ///< In wave variables.
    double outer;  ///< The outward speed of the last wave's outer edge, if the trial needs it.
    Vector z;
  };

  Trial(Instant& instant, const CompiledMode& mode, const EndProblem& problem, const Site& site,
        const Pattern& pattern);

  /// The unknowns for these strengths, or this state, with the end's last states and speed.
  [[nodiscard]] Vector seed(const State& waves) const;
  /// Empty where the state is not physical.
  [[nodiscard]] std::optional<Point> lift(const Vector& y) const;
  /// The outward speed of the point's outer edge, relative to the end.
  [[nodiscard]] double lead(const Point& point) const;
  /// Takes the seed y to a root.
  [[nodiscard]] Outcome solve(Newton& newton, Vector& y);
  /// What lead() would be after one step of Newton's method from y, to first order.
  [[nodiscard]] std::optional<double> predicted_lead(const Vector& y);

  [[nodiscard]] int unknowns() const override { return pattern_.level + extras_; }
  [[nodiscard]] int constraints() const override { return unknowns(); }
  void differential(const Vector& /*y*/, Matrix& /*mass*/, Vector& /*rate*/) override {}
  void algebraic(const Vector& y, Vector& residual, Matrix& jacobian) override;
  void algebraic_rate(const Vector& /*y*/, Vector& rate) override { rate.fill(0); }
  void scales(const Vector& y, Vector& scale) const override;
  [[nodiscard]] bool affine() const override;

 private:
  [[nodiscard]] bool direct() const { return pattern_.level == waves_; }
  void place(const Vector& y, Point& point) const;
  /// The law's residuals and their gradients by the end's unknowns. Returns how many there are.
  int law_rows(const Vector& z, Vector& residual, Matrix& gradient);
  /// Appends the residuals of the held waves and of the edge.
  void wave_rows(const Vector& y, const Point& point, int first, Vector& residual) const;

  Instant& instant_;
  const WaveCurves& curves_;
  const CompiledMode& mode_;
  const EndProblem& problem_;
  const Site& site_;
  Pattern pattern_;
  int waves_;
  int extras_;
  int patience_ = 0;  ///< The evaluations left before a solve is given up.
};

}  // namespace brink
