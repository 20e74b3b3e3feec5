#pragma once

#include "systems/models.hpp"

namespace brink {

/// What both forms of shallow water share: the names, the fields and the thresholds.
class WaterFields : public System {
 public:
  /// Water is dry below `dry_share` of the typical depth.
  WaterFields(const SystemSpec& spec, double dry_share);

  void calibrate(const Extent& extent) override;
  [[nodiscard]] State to_conserved(const State& fields) const override;
  [[nodiscard]] State to_fields(const State& conserved) const override;
  [[nodiscard]] std::string fault(const State& fields, const Frame& at) const override;
  [[nodiscard]] bool admissible(const State& stored) const override { return stored[0] >= 0; }
  [[nodiscard]] State magnitudes(const State& stored) const override;
  [[nodiscard]] bool thin(const State& stored) const override;
  [[nodiscard]] std::vector<Expr> conserved_formulas(
      const std::vector<Expr>& fields) const override;
  [[nodiscard]] std::vector<Expr> field_formulas(const std::vector<Expr>& conserved) const override;
  [[nodiscard]] Expr wall(const Expr& xdot) const override;
  [[nodiscard]] std::optional<Hydraulics> hydraulics() const override;
  [[nodiscard]] std::string meaning(int field) const override;
  [[nodiscard]] std::optional<int> tracer() const override;

 protected:
  double gravity_;
  bool has_tracer_;
  std::optional<Expr> manning_;
  double depth_ = 1;
  double dry_ = 0;

 private:
  double dry_share_;
  std::optional<double> given_dry_;
};

}  // namespace brink
