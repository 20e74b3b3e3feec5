#pragma once

#include "systems/custom/eigen_waves.hpp"
#include "systems/custom/fused_passes.hpp"
#include "systems/custom/shown_fields.hpp"
#include "systems/custom/speed_bounds.hpp"
#include "systems/point_programs.hpp"
#include "systems/terms/end_terms.hpp"

namespace brink {

/// The far tail of a wave that has yet to arrive is no guide to a variable's size.
inline constexpr double as_good_as_zero = 1e-100;

/// A system given by formulas. The solver's fields and end variables are its conserved variables.
class FormulaModel final : public System {
 public:
  explicit FormulaModel(BalanceLaw law);

  // In model_setup.cpp and model_sizes.cpp.
  void place(const Placement& placement) override;
  void calibrate(const Extent& extent) override;
  [[nodiscard]] Kernel kernel(Isa isa) const override;

  [[nodiscard]] std::string fault(const State& fields, const Frame& at) const override;
  [[nodiscard]] std::string deep_fault(const State& q, const Frame& at) const override;
  [[nodiscard]] bool admissible(const State& stored) const override;
  [[nodiscard]] State magnitudes(const State& stored) const override;
  [[nodiscard]] bool find_waves(const State& v, const Frame& at, Waves& waves) const override;
  [[nodiscard]] std::unique_ptr<WaveCurves> wave_curves() const override;
  [[nodiscard]] State end_flux(const State& v, const Frame& at) const override;
  [[nodiscard]] State products_between(const State& from, const State& to,
                                       const Frame& at) const override;
  [[nodiscard]] EndSources end_sources(const State& v, const Frame& at,
                                       const State& rest) const override;
  void end_scales(const State& v, State& scales, double& speed) const override;
  [[nodiscard]] State ghost(const State& end, const State& cell, double beyond) const override;
  [[nodiscard]] Expr wall(const Expr& xdot) const override;
  void declare(Scope& scope) const override;

 private:
  void compile_waves();
  void compile_fields();
  void warn_of_misfits();
  void settle_probe();
  void settle_film(const Extent& extent, State& typical);
  void find_sizes(const Extent& extent, const State& typical);
  void settle_balance(const State& typical, double time);
  [[nodiscard]] Expr formula_of(const std::string& name, const char* key) const;
  [[nodiscard]] Kernel plain_kernel(Isa isa) const;
  // In model_points.cpp.
  struct Points {
    Program margin, soundness, magnitudes, waves;
    PointPrograms all{};
  };
  [[nodiscard]] const PointPrograms& compile_points();
  [[nodiscard]] Exprs magnitude_formulas() const;

  [[nodiscard]] bool positive(int m) const { return terms_.is_amount(m); }
  [[nodiscard]] terms::Inputs inputs(const State& q, const Frame& at) const {
    return terms_.inputs(q, at.x, at.time);
  }
  [[nodiscard]] Jacobian jacobian(const State& q, const Frame& at) const;
  [[nodiscard]] std::string not_hyperbolic(const State& q) const;

  BalanceLaw law_;
  terms::Terms terms_;
  terms::Ground ground_;
  terms::EndTerms at_ends_;
  std::optional<SpeedBounds> bounds_;
  std::optional<ShownFields> shown_;
  std::optional<Equilibria> balance_;
  Exprs balanced_;  ///< The part of the source that the balance takes up.

  Program flux_;       ///< With the two speeds.
  FusedPasses fused_;  ///< Only without further terms.
  Program source_;     ///< With its rate.
  Program stiff_;
  Program jacobian_;
  Program products_;                       ///< The factor and the argument of each.
  std::vector<Program> positives_;         ///< One for each positive definition.
  std::optional<Program> least_positive_;  ///< Of those that depend on the state alone.
  std::unique_ptr<Points> points_;
  std::vector<int> carried_;
  bool has_source_ = false;
  bool linear_ = false;
  bool convex_ = false;
  State sizes_{};
  State ranges_{};
  Jacobian coupling_{};  ///< How much a unit of one variable moves another, in a typical wave.
  double speed_ = 0;
};

}  // namespace brink
