#include "systems/water/fields.hpp"

#include <fmt/format.h>

#include <cmath>

namespace brink::water {
namespace {

/// Finds whether a cell's water is level, with any dry part of it above that level.
class Shore {
 public:
  void add(double depth, double bed) {
    if (depth > 0) {
      lowest_ = std::min(lowest_, depth + bed);
      highest_ = std::max(highest_, depth + bed);
      size_ = std::max({size_, depth, std::abs(bed)});
    } else {
      lowest_dry_ = std::min(lowest_dry_, bed);
    }
  }

  [[nodiscard]] std::optional<double> level() const {
    const double rounding = 4 * std::numeric_limits<double>::epsilon() * size_;
    if (size_ == 0 || highest_ - lowest_ > rounding || lowest_dry_ < lowest_ - rounding) return {};
    return 0.5 * (lowest_ + highest_);
  }

 private:
  double lowest_ = HUGE_VAL;
  double highest_ = -HUGE_VAL;
  double lowest_dry_ = HUGE_VAL;
  double size_ = 0;
};

}  // namespace

WaterFields::WaterFields(const SystemSpec& spec, double dry_share)
    : water_{spec.gravity},
      has_tracer_(spec.tracer),
      dry_share_(dry_share),
      given_dry_(spec.dry_depth) {
  field_names = {"h", "u"};
  conserved_names = {"h", "hu"};
  meanings = {"depth", "velocity", "tracer"};
  has_density = true;
  wetting = this;
  if (has_tracer_) {
    field_names.emplace_back("phi");
    conserved_names.emplace_back("hphi");
    bounded = 2;
  }
}

void WaterFields::calibrate(const Extent& extent) {
  // A channel that starts dry has no depth to go by; shallow water is far thinner than it is long.
  constexpr double aspect = 1e-4;
  // A depth is known only to round-off of the bed's height.
  constexpr double bed_rounding = 1e-14;
  water_.depth = extent.most[0] > 0 ? extent.most[0] : aspect * extent.length;
  water_.dry = dry_share_ * water_.depth;
  if (datum) water_.dry = std::max(water_.dry, bed_rounding * extent.largest[size() - 1]);
  water_.dry = given_dry_.value_or(water_.dry);
  if (has_tracer_) bounds = {extent.least[2], extent.most[2]};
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
  fields[1] = h > water_.dry ? conserved[1] / h : 0;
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
  const double h = std::max(stored[0], water_.dry);
  sizes.fill(h);
  sizes[1] = std::abs(stored[1]) + h * std::sqrt(water_.gravity * h);
  if (has_tracer_) sizes[2] = h * bounds.size();
  return sizes;
}

bool WaterFields::is_film(const State& stored) const { return stored[0] < water_.film(); }

Variables::Exprs WaterFields::conserved_formulas(const Exprs& fields) const {
  auto q = fields;
  for (int m = 1; m < waves(); ++m) q[m] = fields[0] * fields[m];
  return q;
}

Variables::Exprs WaterFields::field_formulas(const Exprs& conserved) const {
  auto fields = conserved;
  for (int m = 1; m < waves(); ++m) fields[m] = conserved[m] / max(conserved[0], Expr(water_.dry));
  return fields;
}

/// Where still water meets a shore, the mean depth over the mean bed is not the water's level, and
/// would start a flow. There the depth is set from the level.
State WaterFields::average(const Profile& fields, double left, double right) const {
  const int bed = size() - 1;
  Shore shore;
  State mean = System::average(
      [&](double x, State& values) {
        fields(x, values);
        if (datum) shore.add(values[0], values[bed]);
        values = to_conserved(values);
      },
      left, right);
  if (const auto level = shore.level(); level && mean[0] > 0) {
    const double depth = std::max(*level - mean[bed], 0.0);
    for (int m = 1; m < bed; ++m) mean[m] *= depth / mean[0];
    mean[0] = depth;
  }
  mean[0] = std::max(mean[0], 0.0);
  return mean;
}

}  // namespace brink::water
