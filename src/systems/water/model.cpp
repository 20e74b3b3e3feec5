#include <cmath>

#include "systems/water/kernel.hpp"
#include "systems/water/points.hpp"
#include "systems/water/waves.hpp"

namespace brink::water {
namespace {

/// Thin enough not to hold back a front, and far above round-off of the depth.
constexpr double dry_share = 1e-10;

/// Shallow water whose ends are solved in (c, u, phi) with c = sqrt(h). The characteristic
/// equations,  du +- 2 sqrt(g) dc = ...,  are then linear and stay regular as the end dries.
/// While an end moves over a bed, c is the root of the level above the bed where the step began, so
/// that still water keeps it constant.
class WaterModel final : public WaterFields {
 public:
  WaterModel(const SystemSpec& spec, Scope scope)
      : WaterFields(spec, dry_share), root_gravity_(std::sqrt(spec.gravity)) {
    scope.names["x"] = Expr::variable("x");
    if (spec.bed) {
      datum = {parse_formula(*spec.bed, scope), spec.bed->where};
      field_names.emplace_back("bed");
      conserved_names.emplace_back("bed");
    }
    if (spec.manning) {
      const Expr n = parse_formula(*spec.manning, scope);
      if (n.constant().value_or(0) < 0) {
        throw InputError(spec.manning->where, "Manning's coefficient is negative");
      }
      if (n.constant() != 0.0) {
        water_.manning = n;
        drag_ = Program({water_.gravity * (n * n)}, {"x"});
      }
    }
    homogeneous = !drag_;
    predicts = true;
    velocity = 1;
    terms_.emplace(spec, scope, *this);
    if (!has_tracer_) point_programs = std::bind_front(&WaterModel::points, this);
  }

  [[nodiscard]] const terms::FluidTerms& added() const { return *terms_; }
  void place(const Placement& placement) override { terms_->place(placement, *this); }
  void calibrate(const Extent& extent) override {
    WaterFields::calibrate(extent);
    Extent wet = extent;
    wet.largest[0] = water_.depth;
    if (has_terms) terms_->calibrate(*this, as_fluid(*this, true), wet, water_.dry);
  }

  [[nodiscard]] std::string deep_fault(const State& q, const Frame& at) const override {
    const std::string cause = drag_ ? drag_->explain(&at.x) : "";
    return cause.empty() ? terms_->fault(q, at) : "Manning's coefficient is not finite: " + cause;
  }

  [[nodiscard]] Kernel kernel(Isa isa) const override {
    if (datum) return has_tracer_ ? channel<true, true>(isa) : channel<false, true>(isa);
    return has_tracer_ ? channel<true, false>(isa) : channel<false, false>(isa);
  }

  [[nodiscard]] State to_end(const State& stored, const Frame& /*at*/) const override {
    State v = to_fields(stored);
    v[0] = std::sqrt(std::max(stored[0], 0.0));
    return v;
  }

  [[nodiscard]] State from_end(const State& v, const Frame& at) const override {
    const double h = depth(v, at);
    if (has_tracer_) return {h, v[1] * h, v[2] * h, datum ? at.datum : 0};
    return {h, v[1] * h, datum ? at.datum : 0};
  }

  [[nodiscard]] State end_gradient(const State& v, const State& gradient,
                                   const Frame& at) const override {
    const double h = std::max(depth(v, at), water_.dry);
    State result{gradient[0] / (2 * std::sqrt(h))};
    for (int m = 1; m < waves(); ++m) result[m] = (gradient[m] - v[m] * gradient[0]) / h;
    return result;
  }

  [[nodiscard]] State stored_change(const State& v, const State& change) const override {
    State result{2 * v[0] * change[0]};
    for (int m = 1; m < waves(); ++m) result[m] = v[0] * v[0] * change[m] + v[m] * result[0];
    return result;
  }

  [[nodiscard]] bool find_waves(const State& v, const Frame& at, Waves& waves) const override {
    const double root = at.rise == 0 ? std::max(v[0], 0.0) : std::sqrt(depth(v, at));
    water_waves(root_gravity_, root, v[1], has_tracer_, waves);
    return true;
  }

  /// For a wave that leaves, the bed's force has cancelled against the gradient of still water,
  /// which the end takes out of its own.
  [[nodiscard]] EndSources end_sources(const State& v, const Frame& at,
                                       const State& rest) const override {
    EndSources sources;
    if (!drag_ && !datum && !has_terms) return sources;
    const double h = depth(v, at);
    double friction = 0;
    if (drag_) {
      double drag = 0;
      (*drag_)(&at.x, &drag);
      const double wet = std::max(h, water_.dry);
      const double slowing = drag * std::abs(v[1]) / (wet * std::cbrt(wet));
      friction = -slowing * v[1];
      sources.decay = 2 * slowing;
    }
    sources.leaving = {-v[1] * rest[0], friction};
    sources.entering[1] = friction + 2 * water_.gravity * std::sqrt(h) * rest[0];
    sources.drift[0] = -at.speed * rest[0];
    if (at.rise != 0 && h > std::abs(at.rise)) sources.first_weight = v[0] / std::sqrt(h);
    if (has_terms) terms_->at_ends().add(*this, v, at, sources);
    return sources;
  }

  void end_scales(const State& v, State& scales, double& speed) const override {
    scales = water_sizes(*this, root_gravity_, water_.depth, v);
    speed = scales[1];
  }

  [[nodiscard]] State end_flux(const State& v, const Frame& at) const override {
    const double h = depth(v, at);
    const double mass = h * (v[1] - at.speed);
    State flux{mass, mass * v[1] + ShallowWater<false, false>{water_.gravity}.pressure(h)};
    if (has_tracer_) flux[2] = mass * v[2];
    if (datum) flux[size() - 1] = -at.speed * at.datum;
    return flux;
  }

  [[nodiscard]] std::unique_ptr<WaveCurves> wave_curves() const override {
    return std::make_unique<WaterWaves>(*this);
  }

  [[nodiscard]] State ghost(const State& end, const State& cell, double beyond) const override {
    State at_end = to_fields(end);
    const State inner = to_fields(cell);
    if (end[0] <= water_.dry) std::copy_n(inner.begin() + 1, waves() - 1, at_end.begin() + 1);
    State fields = System::ghost(at_end, inner, beyond);
    if (!datum) fields[0] = std::max(fields[0], 0.0);
    if (has_tracer_) fields[2] = within_bounds(fields[2], inner[2]);
    return to_conserved(fields);
  }

  [[nodiscard]] Exprs end_fields(const Exprs& v,
                                 const std::map<std::string, Expr>& frame) const override {
    auto fields = v;
    const Expr& rise = frame.at("rise");
    fields[0] = rise.constant() ? v[0] * v[0] : max(v[0] * v[0] - rise, Expr(0.0));
    if (datum) fields.push_back(datum->height);
    return fields;
  }

  void declare(Scope& scope) const override {
    if (!datum) return;
    scope.functions["bed"] = [height = datum->height](const Expr& x) {
      return substitute(height, {{"x", x}});
    };
  }

 private:
  const PointPrograms& points() {
    if (!points_) {
      points_ = std::make_unique<PointPrograms>(water_points(*this, drag_ ? &*drag_ : nullptr));
      if (has_terms) points_->forces = &terms_->at_ends().program();
    }
    return *points_;
  }

  template <bool Tracer, bool Bed>
  [[nodiscard]] Kernel channel(Isa isa) const {
    const Kernel own = bulk::kernel_for(
        bulk::Channel<Tracer, Bed>{{water_.gravity, water_.dry}, drag_ ? &*drag_ : nullptr}, isa);
    return has_terms ? terms_->kernel(own, isa) : own;
  }

  static double depth(const State& v, const Frame& at) {
    return std::max(v[0] * v[0] - at.rise, 0.0);
  }

  [[nodiscard]] double within_bounds(double phi, double inner) const {
    return std::clamp(phi, std::min(bounds.least, inner), std::max(bounds.most, inner));
  }

  double root_gravity_;
  std::optional<Program> drag_;
  std::optional<terms::FluidTerms> terms_;
  std::unique_ptr<PointPrograms> points_;
};

}  // namespace

std::unique_ptr<System> build(const SystemSpec& spec, const Scope& scope) {
  auto water = std::make_unique<WaterModel>(spec, scope);
  if (!water->added().changes_waves()) return water;
  const WaterModel& own = *water;
  return own.added().as_typed(as_fluid(own, false), std::move(water));
}

}  // namespace brink::water
