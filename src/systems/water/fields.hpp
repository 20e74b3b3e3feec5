#pragma once

#include "systems/registry.hpp"
#include "systems/terms/fluid_terms.hpp"

namespace brink::water {

/// Shallow water's constants.
struct Hydraulics {
  double gravity;
  double depth = 1;               ///< A typical one.
  double dry = 0;                 ///< Water this thin has no velocity.
  std::optional<Expr> manning{};  ///< A formula in x.

  /// Water thinner than this has waves that mean nothing.
  [[nodiscard]] double film() const { return 100 * dry; }
};

/// What both forms of shallow water share: the names, the fields, the thresholds and wetting. The
/// bed is the system's datum, and the tracer its bounded variable.
class WaterFields : public System, Wetting {
 public:
  /// Water is dry below `dry_share` of the typical depth.
  WaterFields(const SystemSpec& spec, double dry_share);

  void calibrate(const Extent& extent) override;
  [[nodiscard]] State to_conserved(const State& fields) const override;
  [[nodiscard]] State to_fields(const State& conserved) const override;
  [[nodiscard]] std::string fault(const State& fields, const Frame& at) const override;
  [[nodiscard]] bool admissible(const State& stored) const override { return stored[0] >= 0; }
  [[nodiscard]] State magnitudes(const State& stored) const override;
  [[nodiscard]] Exprs conserved_formulas(const Exprs& fields) const override;
  [[nodiscard]] Exprs field_formulas(const Exprs& conserved) const override;
  [[nodiscard]] Expr wall(const Expr& xdot) const override { return Expr::variable("u") - xdot; }
  [[nodiscard]] bool is_film(const State& stored) const override;
  [[nodiscard]] State average(const Profile& fields, double left, double right) const override;
  [[nodiscard]] const Hydraulics& hydraulics() const { return water_; }

 protected:
  Hydraulics water_;
  bool has_tracer_;

 private:
  double dry_share_;
  std::optional<double> given_dry_;
};

/// The equations, for the terms that a case adds. Without `carries_bed`, the bed is a formula.
terms::Fluid as_fluid(const WaterFields& system, bool carries_bed);

std::unique_ptr<System> build(const SystemSpec& spec, const Scope& scope);
EndTypes end_types();

solutions::Solution alpha_wave(const solutions::Problem& problem);
solutions::Solution lock_release_open(const solutions::Problem& problem);
solutions::Solution steady_channel(const solutions::Problem& problem);

}  // namespace brink::water
