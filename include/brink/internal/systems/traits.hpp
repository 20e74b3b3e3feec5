#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <span>
#include <vector>

#include <cstdint>
#include <functional>
#include <optional>
#include "brink/base/quadrature.hpp"
#include "brink/formula/parser.hpp"
#include "brink/internal/cells/tile.hpp"

/// What a System may have beyond its core. Generic code asks for these, and never for a name.
namespace brink {

/// A point of the moving grid.
struct Frame {
  double time = 0;
  double x = 0;
  double speed = 0;
  double scale = 1;    ///< The domain's length over its first length.
  double stretch = 0;  ///< The gradient of the grid's speed.
  double datum = 0;    ///< The Datum's height here.
  double rise = 0;     ///< Of the datum under an end, since the step began.
};

/// The changes between a system's sets of variables, which by default are all the same:
///   fields, which users read and write;
///   conserved variables, whose averages the cells store (but see GridFrame);
///   end variables `v`, in which an end is solved.
class Variables {
 public:
  virtual ~Variables() = default;
  [[nodiscard]] virtual State to_conserved(const State& fields) const { return fields; }
  [[nodiscard]] virtual State to_fields(const State& conserved) const { return conserved; }
  [[nodiscard]] virtual State to_end(const State& stored, const Frame&) const { return stored; }
  [[nodiscard]] virtual State from_end(const State& v, const Frame&) const { return v; }
  /// The chain rule at v: the gradient of the end variables, from that of the stored ones.
  [[nodiscard]] virtual State end_gradient(const State& /*v*/, const State& gradient,
                                           const Frame&) const {
    return gradient;
  }
  /// Its inverse: a small change of the stored variables, from one of the end variables.
  [[nodiscard]] virtual State stored_change(const State& /*v*/, const State& change) const {
    return change;
  }

  // The same as formulas, for the laws of the ends. `frame` has "xdot", "scale" and "rise".
  using Exprs = std::vector<Expr>;
  [[nodiscard]] virtual Exprs end_fields(const Exprs& v,
                                         const std::map<std::string, Expr>& /*frame*/) const {
    return v;
  }
  [[nodiscard]] virtual Exprs conserved_formulas(const Exprs& fields) const { return fields; }
  [[nodiscard]] virtual Exprs field_formulas(const Exprs& conserved) const { return conserved; }
};

/// A height z(x) from which the first variable is measured, so that their sum, the level, is
/// uniform at rest. The cells carry z as one more variable, the last, which has no wave.
struct Datum {
  Expr height;
  Location where;
};

/// The section A(x) of a channel or a pipe. The cells hold means that are weighted by it, and one
/// more row with its own mean.
struct Area {
  Expr formula;
  Location where;
};

/// What a system may need to know of its case.
struct Placement {
  double left = 0;
  double right = 1;
  std::int64_t cells = 0;
  std::optional<Area> area{};
  bool stretched = false;
  bool high_order = false;
  std::function<bool()> moves{};  ///< Whether an end may move.
  bool predicts = false;          ///< Whether the scheme is MUSCL-Hancock.
  double theta = 1;
};

/// A cell at one time, or a point if its two sides are the same.
struct Span {
  double left = 0;
  double right = 0;
  double time = 0;

  [[nodiscard]] double centre() const { return 0.5 * (left + right); }
};

/// Users give and read other fields than those in which the solver works.
class Presentation {
 public:
  virtual ~Presentation() = default;
  std::vector<std::string> names;
  /// For each field, one bit for each field that its value in a cell depends on.
  std::array<unsigned, max_fields> needs{};
  [[nodiscard]] virtual State shown(const State& conserved, const Span& where) const = 0;
  /// NaN where no state has these fields.
  [[nodiscard]] virtual State conserved(const State& shown, double x, double time) const = 0;
};

/// The system has steady states that are not uniform, and are kept exactly.
class Steady {
 public:
  virtual ~Steady() = default;
  /// The mean of a profile by the rule that keeps them, unless the profile is too rough for that.
  [[nodiscard]] virtual std::optional<State> average(const Profile& conserved,
                                                     const Span& cell) const = 0;
  /// Takes from the `cells` at an end what the steady state through the first varies by between
  /// them and the end, at `x`. Returns that state's gradient there.
  virtual State level(std::span<State> cells, std::span<const Span> spans, double x) const = 0;
  /// Whether the steady state through this mean is the same all over a cell.
  [[nodiscard]] virtual bool uniform(const State& mean, const Span& cell) const = 0;
};

/// A variable may reach 0, where the waves of a typed system mean nothing. So an end sees dry
/// ground as a film.
struct Film {
  int variable = 0;
  unsigned momenta = 0;  ///< One bit for each variable that is 0 on dry ground.
  double depth = 0;
  /// The least of each variable that an end sees: the depth, and any load without which a layer has
  /// no waves. It is 0 for the rest, which an end sees as they are.
  State least{};

  /// Whether one of those is within this factor of its least: by default, below a thousandth of its
  /// typical value.
  [[nodiscard]] bool is_thin(const State& q, double thickest = 1e4) const {
    for (std::size_t m = 0; m < q.size(); ++m) {
      if (least[m] > 0 && q[m] < thickest * least[m]) return true;
    }
    return false;
  }
  [[nodiscard]] State cover(State q) const {
    for (std::size_t m = 0; m < q.size(); ++m)
      q[m] = least[m] > 0 ? std::max(q[m], least[m]) : q[m];
    return q;
  }
};

/// The range that a carried variable has had so far, which no extrapolation may leave.
struct Bounds {
  double least = 0;
  double most = 0;

  /// A positive typical value.
  [[nodiscard]] double size() const {
    const double largest = std::max(std::abs(least), std::abs(most));
    return largest > 0 ? largest : 1;
  }
};

/// The first variable may reach 0. The ground is then dry, and the other fields mean nothing.
class Wetting {
 public:
  virtual ~Wetting() = default;
  /// Whether a state is too thin for its waves to mean anything.
  [[nodiscard]] virtual bool is_film(const State& stored) const = 0;
  /// The conserved variables of a cell that may be partly dry, from the initial `fields`.
  [[nodiscard]] virtual State average(const Profile& fields, double left, double right) const = 0;
};

/// The stored variables are relative to the moving grid, and not the conserved ones themselves.
class GridFrame {
 public:
  virtual ~GridFrame() = default;
  [[nodiscard]] virtual State conserved_of(const State& stored, const Frame& at) const = 0;
  /// Rewrites a run of cells for a grid whose speed, times the domain's scale, has grown by
  /// `gains`. `before` is the same run as its stage began.
  virtual void accelerate(const Rows& cells, const Rows& before,
                          std::span<const double> gains) const = 0;
  /// Changes `count` cells after an accepted step.
  virtual void after_step(const Rows& cells, std::int64_t count) const = 0;
};

/// The ends keep to characteristic equations even at shocks, and need rules of their own to stay
/// physical. Each acts on the end variables `v`.
class PlainEnds {
 public:
  virtual ~PlainEnds() = default;
  /// Whether v is so near dry that v[0] = 0 must stand in for the fastest wave's equation.
  [[nodiscard]] virtual bool drained(const State& v) const = 0;
  /// Limits a stage's result, next to the stored state `cell`.
  virtual void confine(State& v, const State& cell, const Frame& at) const = 0;
  /// An end starts from the state on its law whose fields are nearest, in these units.
  [[nodiscard]] virtual State units() const = 0;
};

}  // namespace brink
