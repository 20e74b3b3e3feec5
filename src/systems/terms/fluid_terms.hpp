#pragma once

#include "systems/terms/end_terms.hpp"

namespace brink::terms {

/// A built-in fluid, whose first two variables are its mass and its momentum.
struct Fluid {
  /// Its own equations. The pressure is in the source, as -dx(p).
  BalanceLaw law;
  /// The fields and the kernel's primitive variables, from the conserved ones; and the reverse.
  Exprs fields;
  Exprs to_primitive;
  Exprs from_primitive;
  /// The force within a cell, in place of -dx(p), where the kernel's faces stand on a datum.
  std::optional<Product> over_datum;
  /// The state to which steady flow brings `q`, in an area `narrowing` times as large and on the
  /// datum `top`; or the choked one, if it cannot get there.
  std::function<State(const State& q, double narrowing, double top)> lift;
};

/// The terms that a case adds to a built-in fluid. The fluid's own kernel still gives the faces.
class FluidTerms {
 public:
  /// Parses `source` and `stiff`, in the fields. Throws InputError.
  FluidTerms(const SystemSpec& spec, Scope scope, const System& system);

  /// Whether a dx() of the state makes other waves than the fluid's.
  [[nodiscard]] bool changes_waves() const;
  /// The fluid and its terms as one typed system, which then has no datum.
  [[nodiscard]] std::unique_ptr<System> as_typed(const Fluid& fluid,
                                                 std::unique_ptr<System> origin) const;

  /// Sets the system's traits.
  void place(const Placement& placement, System& system);
  /// The fluid's ends already feel its own stiff source.
  void calibrate(const System& system, Fluid fluid, const Extent& extent, double dry_depth);

  /// Why a source has no value, if it has none.
  [[nodiscard]] std::string fault(const State& q, const Frame& at) const;
  [[nodiscard]] Kernel kernel(const Kernel& faces, Isa isa) const;
  [[nodiscard]] const EndTerms& at_ends() const { return at_ends_; }

 private:
  [[nodiscard]] BalanceLaw combined(const Fluid& fluid) const;

  std::vector<std::string> field_names_;
  BalanceLaw added_;
  Ground ground_;
  Fluid fluid_;
  std::optional<Terms> terms_;
  std::optional<int> carried_;
  EndTerms at_ends_;
  Program sources_;
};

}  // namespace brink::terms
