#pragma once

#include "systems/point_programs.hpp"
#include "systems/terms/stage.hpp"

namespace brink {

/// The steady states of a system: those along which its `balance`, E(Q, x), is uniform. A cell's
/// own is the one that has the cell's mean (Castro and Pares 2020). Newton's method finds them, and
/// never passes a sonic state, where the Jacobian N of E is singular.
class Equilibria final : public Steady {
 public:
  Equilibria(terms::Terms equations, terms::Ground ground, Exprs balance);

  const terms::Terms terms;
  const Exprs values;       ///< E.
  const Formulas jacobian;  ///< N.
  const Inverse inverse;
  /// How much each of E changes as the variables change by their sizes.
  Exprs scales;
  /// Q_x along the steady state.
  Exprs gradient;
  static constexpr int most_steps = 24;

  /// One step of Newton's method. `branch` has the sign that N's determinant must keep.
  struct Step {
    Exprs next;
    Expr verdict;  ///< As for an Iteration.
  };
  [[nodiscard]] Step towards(const terms::Spot& from, const Exprs& target,
                             const Expr& branch) const;
  /// Towards three states, one after another in `next`, that have one E and this mean.
  [[nodiscard]] Step towards_mean(const terms::Nodes& from, const std::array<Expr, 3>& weights,
                                  const Exprs& mean, const Expr& branch) const;

  /// E, and after it N's determinant.
  [[nodiscard]] terms::Inputs value(const State& q, double x, double t) const;
  /// The state at x with this E, starting from `q`.
  [[nodiscard]] std::optional<State> lift(const State& q, const terms::Inputs& target, double x,
                                          double t) const;
  /// The state at the centre of a cell with this mean, on the cell's steady state.
  [[nodiscard]] std::optional<State> centre(const State& mean, const Span& cell) const;

  [[nodiscard]] std::optional<State> average(const Profile& conserved,
                                             const Span& cell) const override;
  State level(std::span<State> cells, std::span<const Span> spans, double x) const override;
  [[nodiscard]] bool uniform(const State& mean, const Span& cell) const override;
  [[nodiscard]] PointPrograms::Levelling levelling() const {
    return {&value_, &lift_, &gradient_, most_steps};
  }

 private:
  /// The rule of a cell's mean.
  struct Rule {
    std::array<double, 3> x;
    std::array<double, 3> weights;
  };
  [[nodiscard]] Rule rule(const Span& cell) const;
  [[nodiscard]] Step finish(const std::vector<terms::Spot>& from, const Formulas& steps,
                            const Expr& branch) const;

  terms::Ground ground_;
  Program area_;
  Program value_;
  Program scales_;
  Program gradient_;
  Program lift_;
  Program mean_;
};

/// Returns the part of each source that the balance takes up; friction, say, is left out. Throws
/// InputError at `where` if a uniform E does not make the rest of the equations steady. It tries
/// states near `typical`.
Exprs check_balance(const Equilibria& balance, const terms::Ground& ground, const State& typical,
                    double time, const Location& where);

}  // namespace brink
