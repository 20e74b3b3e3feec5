#pragma once

#include <memory>
#include <optional>
#include <string>

#include "brink/formula/program.hpp"
#include "brink/internal/cells/isa.hpp"
#include "brink/internal/systems/traits.hpp"

namespace brink {

class WaveCurves;
struct PointPrograms;

/// The waves at a point, from the slowest to the fastest.
struct Waves {
  State speed;
  std::array<State, max_fields> left;  ///< Eigenvectors, in the end variables.
  /// The variable that a wave carries with the flow without disturbing the others, or -1.
  std::array<int, max_fields> carries;
};

/// The right-hand sides of the characteristic equations, in the end variables.
struct EndSources {
  State leaving{};          ///< For gradients from which those at rest have been taken.
  State entering{};         ///< The whole source, which a wave with no gradient feels.
  State drift{};            ///< What the end's own motion over a datum adds to that.
  double decay = 0;         ///< The rate of a source that does not shorten the step.
  State quiet_gradient{};   ///< The gradient where the physical state is uniform.
  State inertia{};          ///< Multiplies the end's acceleration, on the left-hand side.
  double first_weight = 1;  ///< Multiplies the first variable's rate there.
  double stiffness = 0;     ///< The rate of a source that the cells take implicitly.
  double flare = 0;         ///< The size of the area's gradient over the area.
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

/// A balance law  Q_t + F_x = S  as the solver sees it: a core that every system has, and the
/// optional traits of traits.hpp. Most systems need not write one, since balance_law.hpp makes it
/// from their flux and source.
class System : public Variables {
 public:
  System() = default;
  System(const System&) = delete;  // The traits point into it.
  System& operator=(const System&) = delete;
  /// Makes another, for a run of its own. Only a system that a program gives to a case has this.
  std::function<std::unique_ptr<System>()> clone;

  std::string kind;                  ///< The [system] name that it was built from, if any.
  std::vector<std::string> notices;  ///< What the user should know of how it was built.
  /// The built-in system that this one was made from, whose end types it has.
  std::shared_ptr<System> origin;
  std::vector<std::string> field_names;
  std::vector<std::string> conserved_names;
  std::vector<std::string> meanings;  ///< What messages call the fields.
  [[nodiscard]] int size() const { return static_cast<int>(field_names.size()); }
  [[nodiscard]] int waves() const { return size() - (datum ? 1 : 0); }
  /// Of the cells.
  [[nodiscard]] int rows() const { return size() + (area ? 1 : 0); }

  // The states.

  /// Called once, before anything else. Throws InputError.
  virtual void place(const Placement& /*placement*/) {}
  /// Called once before the run, to set thresholds that scale with the problem.
  virtual void calibrate(const Extent& /*extent*/) {}
  /// What is wrong with these fields, or nothing.
  [[nodiscard]] virtual std::string fault(const State& fields, const Frame& at) const = 0;
  /// A quick test of the same.
  [[nodiscard]] virtual bool admissible(const State& stored) const = 0;
  /// A closer look, for a few cells of the initial state and for the faces of a cell that failed.
  [[nodiscard]] virtual std::string deep_fault(const State&, const Frame&) const { return {}; }
  /// For each stored variable, the size against which a wiggle in it is judged.
  [[nodiscard]] virtual State magnitudes(const State& stored) const = 0;
  /// The means of a profile over a cell, weighted by the area, and then the area's own mean.
  [[nodiscard]] State average(const Profile& values, double left, double right) const;
  /// Whether the first field is an amount of fluid, of which the others are properties.
  bool has_density = false;

  // The cells.

  [[nodiscard]] virtual Kernel kernel(Isa isa) const = 0;
  bool homogeneous = false;  ///< Whether a uniform state cannot change on a fixed grid.
  bool predicts = false;     ///< Whether the kernel has the MUSCL-Hancock predictor.
  bool convex = true;        ///< Whether each wave is known to be one shock, fan or contact.
  /// One bit for each variable that a face's two cells may gain and lose at different rates, or
  /// whose flux a source balances in a way that depends on the cells' width.
  unsigned forced = 0;
  /// Set by calibrate() if a wave between two states may be faster than those of the two.
  std::unique_ptr<const WaveProbe> probe;
  bool has_terms = false;  ///< Whether the kernel is one of systems/terms.
  /// Whether the kernel cannot tell complex wave speeds, so that some cells need a closer look.
  bool audited = false;

  // The ends. `v` is in the end variables.

  /// False where the state is not hyperbolic.
  [[nodiscard]] virtual bool find_waves(const State& v, const Frame& at, Waves& waves) const = 0;
  /// The shocks and fans that an end can send into the domain.
  [[nodiscard]] virtual std::unique_ptr<WaveCurves> wave_curves() const = 0;
  /// F - xdot Q, the flux through an end that moves with `at`, towards larger x.
  [[nodiscard]] virtual State end_flux(const State& v, const Frame& at) const = 0;
  /// What the non-conservative products add to the change of the flux between two states.
  [[nodiscard]] virtual State products_between(const State& /*from*/, const State& /*to*/,
                                               const Frame&) const {
    return {};
  }
  /// `rest` is the gradient that the end variables would have over the datum, at rest.
  [[nodiscard]] virtual EndSources end_sources(const State& /*v*/, const Frame&,
                                               const State& /*rest*/) const {
    return {};
  }
  /// A positive typical size for each end variable, then one for speeds.
  virtual void end_scales(const State& v, State& scales, double& speed) const = 0;
  /// The stored state beyond an end, on the line through `cell` and `end`, and `beyond` times as
  /// far from the end as the cell is.
  [[nodiscard]] virtual State ghost(const State& end, const State& cell, double beyond) const {
    State result{};
    for (int m = 0; m < size(); ++m) result[m] = end[m] + beyond * (end[m] - cell[m]);
    return result;
  }
  /// Zero where nothing passes through an end that moves at `xdot`. It is a formula in the fields.
  [[nodiscard]] virtual Expr wall(const Expr& xdot) const = 0;
  /// Adds the system's own names, as formulas in the fields, x and t.
  virtual void declare(Scope& /*scope*/) const {}
  std::optional<int> velocity;     ///< The end variable that is the fluid's velocity.
  bool carried_needs_law = false;  ///< Whether a carried variable that enters needs an equation.

  // The optional traits.

  std::optional<Datum> datum;
  std::optional<Area> area;
  std::optional<Program> area_at;  ///< Of x.
  std::optional<Film> film;
  const Presentation* presentation = nullptr;
  const Steady* steady = nullptr;
  std::optional<int> bounded;  ///< A carried variable that obeys a maximum principle.
  Bounds bounds;               ///< Its range. The solver widens it as the ends bring in more.
  const Wetting* wetting = nullptr;
  const GridFrame* grid_frame = nullptr;
  const PlainEnds* plain_ends = nullptr;
  /// Compiles them at the first call, which must follow calibrate().
  std::function<const PointPrograms&()> point_programs;

  /// The fields that users give and read.
  [[nodiscard]] const std::vector<std::string>& shown_names() const {
    return presentation != nullptr ? presentation->names : field_names;
  }
  [[nodiscard]] State shown(const State& conserved, const Span& where) const {
    return presentation != nullptr ? presentation->shown(conserved, where) : to_fields(conserved);
  }
  [[nodiscard]] State unshown(const State& fields, double x, double time) const {
    return presentation != nullptr ? presentation->conserved(fields, x, time)
                                   : to_conserved(fields);
  }
  [[nodiscard]] bool thin(const State& stored) const {
    return wetting != nullptr && wetting->is_film(stored);
  }
  /// Whether the first end variable is never negative, and exactly 0 at a dry end.
  [[nodiscard]] bool ends_dry_exactly() const {
    return wetting != nullptr && plain_ends == nullptr;
  }
  [[nodiscard]] State physical(const State& stored, const Frame& at) const {
    return grid_frame != nullptr ? grid_frame->conserved_of(stored, at) : stored;
  }
};

}  // namespace brink
