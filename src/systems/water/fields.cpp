#include "systems/water/fields.hpp"

#include <fmt/format.h>

#include <cmath>

namespace brink {

WaterFields::WaterFields(const SystemSpec& spec, double dry_share)
    : gravity_(spec.gravity),
      has_tracer_(spec.tracer),
      dry_share_(dry_share),
      given_dry_(spec.dry_depth) {
  field_names = {"h", "u"};
  conserved_names = {"h", "hu"};
  if (has_tracer_) {
    field_names.emplace_back("phi");
    conserved_names.emplace_back("hphi");
  }
}

void WaterFields::calibrate(const Extent& extent) {
  // A channel that starts dry has no depth to go by; shallow water is far thinner than it is long.
  constexpr double aspect = 1e-4;
  // A depth is known only to round-off of the bed's height.
  constexpr double bed_rounding = 1e-14;
  depth_ = extent.most[0] > 0 ? extent.most[0] : aspect * extent.length;
  dry_ = dry_share_ * depth_;
  if (bed) dry_ = std::max(dry_, bed_rounding * extent.largest[size() - 1]);
  dry_ = given_dry_.value_or(dry_);
  if (has_tracer_) tracer_bounds = {extent.least[2], extent.most[2]};
}

State WaterFields::to_conserved(const State& fields) const {
  State q = fields;
  q[1] *= q[0];
  if (has_tracer_) q[2] *= q[0];
  return q;
}

State WaterFields::to_fields(const State& conserved) const {
  State fields = conserved;
  const double h = conserved[0];
  fields[1] = h > dry_ ? conserved[1] / h : 0;
  // Below this, products with the depth lose digits to underflow.
  constexpr double least_depth = 1e-250;
  if (has_tracer_) fields[2] = h > least_depth ? conserved[2] / h : 0;
  return fields;
}

std::string WaterFields::fault(const State& fields, const Frame& /*at*/) const {
  return fields[0] < 0 ? fmt::format("the depth h is negative ({:.6g})", fields[0]) : "";
}

State WaterFields::magnitudes(const State& stored) const {
  State sizes;
  const double h = std::max(stored[0], dry_);
  sizes.fill(h);
  sizes[1] = std::abs(stored[1]) + h * std::sqrt(gravity_ * h);
  if (has_tracer_) sizes[2] = h * tracer_bounds.size();
  return sizes;
}

bool WaterFields::thin(const State& stored) const {
  constexpr double film = 100;  // In dry depths.
  return stored[0] < film * dry_;
}

std::vector<Expr> WaterFields::conserved_formulas(const std::vector<Expr>& fields) const {
  auto q = fields;
  for (int m = 1; m < waves(); ++m) q[m] = fields[0] * fields[m];
  return q;
}

std::vector<Expr> WaterFields::field_formulas(const std::vector<Expr>& conserved) const {
  auto fields = conserved;
  for (int m = 1; m < waves(); ++m) fields[m] = conserved[m] / max(conserved[0], Expr(dry_));
  return fields;
}

Expr WaterFields::wall(const Expr& xdot) const { return Expr::variable("u") - xdot; }

std::optional<System::Hydraulics> WaterFields::hydraulics() const {
  return Hydraulics{gravity_, depth_, dry_, comoving(), manning_};
}

std::optional<int> WaterFields::tracer() const {
  return has_tracer_ ? std::optional(2) : std::nullopt;
}

std::string WaterFields::meaning(int field) const {
  return std::array{"depth", "velocity", "tracer"}.at(field);
}

}  // namespace brink
