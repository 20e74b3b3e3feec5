#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "brink/base/small.hpp"
#include "brink/formula/parser.hpp"
#include "brink/internal/cells/isa.hpp"
#include "brink/internal/cells/tile.hpp"

namespace brink {

class WaveCurves;

using Kernel = std::function<Pace(const Tile&, const Workspace&)>;

/// A point of the moving grid.
struct Frame {
  double time = 0;
  double x = 0;
  double speed = 0;
  double scale = 1;    ///< The domain's length over its first length.
  double stretch = 0;  ///< The gradient of the grid's speed.
  double bed = 0;
  double rise = 0;  ///< Of the bed under an end since the step began.
};

/// The waves at a point, from the slowest to the fastest.
struct Waves {
  State speed;
  std::array<State, max_fields> left;  ///< Eigenvectors, in the end variables.
  /// The variable that a wave carries with the flow without disturbing the others, or -1.
  std::array<int, max_fields> carries;
};

/// How the end variables vary next to an end.
struct Slopes {
  State gradient{};
  State pull{};  ///< The value extrapolated from the cells, less the end's own.
};

/// The right-hand sides of the characteristic equations, in the end variables.
struct EndSources {
  State leaving{};          ///< Beside gradients from which still water's has been taken.
  State entering{};         ///< The whole source, which a wave with no gradient feels.
  State drift{};            ///< What the end's own motion over a bed adds to that.
  double decay = 0;         ///< The rate of a source that does not shorten the step.
  State quiet_gradient{};   ///< The gradient where the physical state is uniform.
  State inertia{};          ///< Multiplies the end's acceleration, on the left-hand side.
  double first_weight = 1;  ///< Multiplies the first variable's rate there.
};

/// What the initial state says about the size of things.
struct Extent {
  State least{};  ///< Of the fields.
  State most{};
  State largest{};  ///< Of the magnitudes of the conserved variables.
  State typical{};  ///< One cell's conserved variables.
  Frame typical_at{};
  double length = 1;
};

/// A balance law as the solver sees it. There are four sets of variables:
///   fields, which users read and write;  conserved variables, whose averages give the fields;
///   stored variables, which the cells hold, and which differ from those only if comoving();
///   end variables, in which an end is solved.
/// The defaults make them all the same.
class System {
 public:
  virtual ~System() = default;
  [[nodiscard]] virtual std::unique_ptr<System> clone() const = 0;

  std::vector<std::string> field_names;
  std::vector<std::string> conserved_names;
  /// A formula in x. With a bed, the last variable of every set but the end's is its height.
  std::optional<Expr> bed;

  [[nodiscard]] int size() const { return static_cast<int>(field_names.size()); }
  [[nodiscard]] int waves() const { return size() - (bed ? 1 : 0); }

  /// Called once before the run, to set thresholds that scale with the problem.
  virtual void calibrate(const Extent& extent) = 0;
  [[nodiscard]] virtual State to_conserved(const State& fields) const { return fields; }
  [[nodiscard]] virtual State to_fields(const State& conserved) const { return conserved; }
  /// What is wrong with these fields, or nothing.
  [[nodiscard]] virtual std::string fault(const State& fields, const Frame& at) const = 0;
  /// A quick test of the same.
  [[nodiscard]] virtual bool admissible(const State& stored) const = 0;
  /// A closer look, for a few cells of the initial state and for the faces of a cell that failed.
  [[nodiscard]] virtual std::string deep_fault(const State& /*reconstructed*/,
                                               const Frame& /*at*/) const {
    return {};
  }

  // The cells.

  [[nodiscard]] virtual Kernel kernel(Isa isa) const = 0;
  /// Whether a uniform state cannot change on a fixed grid.
  [[nodiscard]] virtual bool homogeneous() const = 0;
  /// Whether the waves between two states are known to be no faster than those of the two.
  [[nodiscard]] virtual bool convex() const { return true; }
  /// Whether the kernel has the MUSCL-Hancock predictor.
  [[nodiscard]] virtual bool predicts() const { return false; }
  [[nodiscard]] virtual bool comoving() const { return false; }
  [[nodiscard]] virtual State physical(const State& stored, const Frame& /*at*/) const {
    return stored;
  }
  /// Changes `count` cells after an accepted step.
  virtual void after_step(const Rows& /*cells*/, std::int64_t /*count*/) const {}

  // The ends.

  [[nodiscard]] virtual State to_end(const State& stored, const Frame& /*at*/) const {
    return stored;
  }
  [[nodiscard]] virtual State from_end(const State& v, const Frame& /*at*/) const { return v; }
  /// The gradient of the end variables from that of the stored ones.
  [[nodiscard]] virtual State end_gradient(const State& /*v*/, const State& gradient,
                                           const Frame& /*at*/) const {
    return gradient;
  }
  /// Its inverse.
  [[nodiscard]] virtual State stored_change(const State& /*v*/, const State& change) const {
    return change;
  }
  /// The end variable that is the fluid's velocity.
  [[nodiscard]] virtual std::optional<int> velocity() const { return std::nullopt; }
  /// False where the state is not hyperbolic.
  [[nodiscard]] virtual bool find_waves(const State& v, const Frame& at, Waves& waves) const = 0;
  /// `rest` is how the end variables would vary over the bed in still water.
  [[nodiscard]] virtual EndSources end_sources(const State& /*v*/, const Frame& /*at*/,
                                               const Slopes& /*rest*/, double /*dt*/) const {
    return {};
  }
  /// A positive typical size for each end variable, then one for speeds.
  virtual void end_scales(const State& v, State& scales, double& speed) const = 0;
  /// For each stored variable, the size against which a wiggle in it is judged.
  [[nodiscard]] virtual State magnitudes(const State& stored) const = 0;
  /// The flux through an end at `at`, towards larger x. It is that of `v` alone, so that an end's
  /// reported values carry what the cells received.
  [[nodiscard]] virtual State end_flux(const State& v, const State& cell, const Frame& at,
                                       double outward) const = 0;
  /// The shocks and fans that an end can send into the domain. By default they are traced from the
  /// flux and the eigenvectors.
  [[nodiscard]] virtual std::unique_ptr<WaveCurves> wave_curves() const;
  /// What a message calls a field.
  [[nodiscard]] virtual std::string meaning(int field) const { return field_names[field]; }
  /// The stored state beyond an end, on the line through `cell` and `end`, and `beyond` times as
  /// far from the end as the cell is.
  [[nodiscard]] virtual State ghost(const State& end, const State& cell, double beyond) const;
  /// Where the first end variable is a depth: the value below which the end is dry.
  [[nodiscard]] virtual std::optional<double> dry_end() const { return std::nullopt; }
  /// Whether an end's state is too thin for its waves to mean anything.
  [[nodiscard]] virtual bool thin(const State& /*stored*/) const { return false; }
  /// Whether a carried variable may enter with no equation.
  [[nodiscard]] virtual bool optional_tracers() const { return true; }
  /// Whether an end starts from the nearest state that obeys its law, rather than from the one
  /// that keeps the outgoing invariants.
  [[nodiscard]] virtual bool starts_nearest() const { return false; }

  // The same relations as formulas, for the laws of the ends.

  /// `frame` has the formulas "xdot", "scale" and "rise".
  [[nodiscard]] virtual std::vector<Expr> end_fields(
      const std::vector<Expr>& v, const std::map<std::string, Expr>& /*frame*/) const {
    return v;
  }
  [[nodiscard]] virtual std::vector<Expr> conserved_formulas(
      const std::vector<Expr>& fields) const {
    return fields;
  }
  [[nodiscard]] virtual std::vector<Expr> field_formulas(const std::vector<Expr>& conserved) const {
    return conserved;
  }
  /// Adds the system's own names, in terms of variables named as the fields, x and t.
  virtual void declare(Scope& /*scope*/) const {}
  /// Zero where nothing passes through an end that moves at `xdot`; in the same variables.
  [[nodiscard]] virtual Expr wall(const Expr& xdot) const = 0;

  /// Shallow water's constants, which its end types need.
  struct Hydraulics {
    double gravity;
    double depth;  ///< A typical one.
    double dry;
    bool paper;
    std::optional<Expr> manning{};  ///< A formula in x.
  };
  [[nodiscard]] virtual std::optional<Hydraulics> hydraulics() const { return std::nullopt; }
  /// An ideal gas's ratio of specific heats, which its end types need.
  [[nodiscard]] virtual std::optional<double> heat_ratio() const { return std::nullopt; }

  /// The range that a tracer has had so far, which no extrapolation may leave.
  struct Bounds {
    double least = 0;
    double most = 0;

    /// A positive typical value.
    [[nodiscard]] double size() const {
      const double largest = std::max(std::abs(least), std::abs(most));
      return largest > 0 ? largest : 1;
    }
  };
  Bounds tracer_bounds{};
  [[nodiscard]] virtual std::optional<int> tracer() const { return std::nullopt; }
};

}  // namespace brink
