#include <fmt/format.h>

#include <cmath>

#include "bulk/kernels.hpp"
#include "systems/water_fields.hpp"

namespace brink {
namespace {

/// Thin enough not to hold back a front, and far above round-off of the depth.
constexpr double dry_share = 1e-10;

/// Water of wave speed c that an end slows by `slowing` passes through a bore, where the invariant
/// u + 2c falls. This is the fall. A film would otherwise pile up as high as its speed can lift it.
double lost_in_bore(double c, double slowing) {
  // The fall is of third order in the bore's strength.
  constexpr double weakest = 1e-3;
  constexpr double strongest = 1e12;
  if (!(slowing > weakest * c)) return 0;
  if (slowing > strongest * c) return slowing;
  // With r the ratio of the depths, (r - 1) sqrt((1 + 1/r)/2) = slowing/c. This map contracts.
  constexpr int iterations = 12;
  double ratio = 1 + slowing / c;
  for (int k = 0; k < iterations; ++k) ratio = 1 + slowing / (c * std::sqrt(0.5 + 0.5 / ratio));
  return slowing - 2 * c * (std::sqrt(ratio) - 1);
}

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
      bed = parse_formula(*spec.bed, scope);
      field_names.emplace_back("bed");
      conserved_names.emplace_back("bed");
    }
    if (spec.manning) {
      const Expr n = parse_formula(*spec.manning, scope);
      if (n.constant().value_or(0) < 0) {
        throw InputError(spec.manning->where, "Manning's coefficient is negative");
      }
      if (n.constant() != 0.0) drag_ = Program({gravity_ * (n * n)}, {"x"});
    }
  }

  [[nodiscard]] std::unique_ptr<System> clone() const override {
    return std::make_unique<WaterModel>(*this);
  }

  [[nodiscard]] std::string deep_fault(const State& /*reconstructed*/,
                                       const Frame& at) const override {
    const std::string cause = drag_ ? drag_->explain(&at.x) : "";
    return cause.empty() ? cause : "Manning's coefficient is not finite: " + cause;
  }

  [[nodiscard]] Kernel kernel(Isa isa) const override {
    if (bed) return has_tracer_ ? channel<true, true>(isa) : channel<false, true>(isa);
    return has_tracer_ ? channel<true, false>(isa) : channel<false, false>(isa);
  }
  [[nodiscard]] bool homogeneous() const override { return !drag_; }
  [[nodiscard]] bool predicts() const override { return !drag_ && !bed; }

  [[nodiscard]] State to_end(const State& stored, const Frame& /*at*/) const override {
    State v = to_fields(stored);
    v[0] = std::sqrt(std::max(stored[0], 0.0));
    return v;
  }

  [[nodiscard]] State from_end(const State& v, const Frame& at) const override {
    State fields = v;
    fields[0] = depth(v, at);
    if (bed) fields[size() - 1] = at.bed;
    return to_conserved(fields);
  }

  [[nodiscard]] State end_gradient(const State& v, const State& gradient,
                                   const Frame& at) const override {
    const double h = std::max(depth(v, at), dry_);
    State result{gradient[0] / (2 * std::sqrt(h))};
    for (int m = 1; m < waves(); ++m) result[m] = (gradient[m] - v[m] * gradient[0]) / h;
    return result;
  }

  [[nodiscard]] State stored_change(const State& v, const State& change) const override {
    State result{2 * v[0] * change[0]};
    for (int m = 1; m < waves(); ++m) result[m] = v[0] * v[0] * change[m] + v[m] * result[0];
    return result;
  }
  [[nodiscard]] std::optional<int> velocity() const override { return 1; }

  [[nodiscard]] bool find_waves(const State& v, const Frame& at, Waves& waves) const override {
    const double root = at.rise == 0 ? std::max(v[0], 0.0) : std::sqrt(depth(v, at));
    const int fastest = lay_out_waves(v[1], root_gravity_ * root, waves);
    waves.left[0][0] = -2 * root_gravity_;
    waves.left[fastest][0] = 2 * root_gravity_;
    waves.left[0][1] = waves.left[fastest][1] = 1;
    if (has_tracer_) waves.left[1][2] = 1;
    return true;
  }

  /// The bed's force has cancelled against the gradient of still water, which the end takes out
  /// of its own. An entering wave knows nothing of the water outside, so it feels friction only as
  /// far as the slope does not balance it: a lake and a normal flow both stay as they are.
  [[nodiscard]] EndSources end_sources(const State& v, const Frame& at, const Slopes& rest,
                                       double dt) const override {
    EndSources sources;
    if (!drag_ && !bed) return sources;
    const double h = depth(v, at);
    double friction = 0;
    if (drag_) {
      // With the forcing's 1.5/dt, this keeps an Euler step stable.
      constexpr double fastest_decay = 0.25;
      double drag = 0;
      (*drag_)(&at.x, &drag);
      const double wet = std::max(h, dry_);
      friction =
          -v[1] * std::min(drag * std::abs(v[1]) / (wet * std::cbrt(wet)), fastest_decay / dt);
    }
    const double slope_force = 2 * gravity_ * std::sqrt(h) * rest.gradient[0];
    sources.leaving = {-v[1] * rest.gradient[0], friction};
    sources.entering[1] =
        std::clamp(friction + slope_force, std::min(friction, 0.0), std::max(friction, 0.0));
    if (at.rise != 0 && h > std::abs(at.rise)) sources.first_weight = v[0] / std::sqrt(h);
    return sources;
  }

  void end_scales(const State& v, State& scales, double& speed) const override {
    // Near a dry end the law must hold to round-off of the end's own size, down to this.
    constexpr double least_share = 1e-5;
    scales[0] = std::max(std::abs(v[0]), least_share * std::sqrt(depth_));
    scales[1] = speed = std::abs(v[1]) + root_gravity_ * scales[0];
    if (has_tracer_) scales[2] = std::max(std::abs(v[2]), tracer_scale());
  }

  [[nodiscard]] State end_flux(const State& v, const State& cell, const Frame& at,
                               double outward) const override {
    const State inner = to_fields(cell);
    const OutwardFlow end = flow(depth(v, at), outward * (v[1] - at.speed));
    OutwardFlow near = flow(inner[0], outward * (inner[1] - at.speed));
    // Over a bed, the end may be deeper than the cell by the step between them.
    const double level = std::max(0.0, near.density + (bed ? inner[size() - 1] - at.bed : 0.0));
    near.pressure = flow(level, 0).pressure;
    const double supply = 2 * near.density * (std::abs(near.velocity) + near.celerity);
    const double mass = std::min(end.mass(), supply);
    const double momentum = guarded_momentum(end, near, mass, end.density / level);
    State flux{outward * mass, momentum + at.speed * (outward * mass)};
    if (has_tracer_) flux[2] = flux[0] * v[2];
    if (bed) flux[size() - 1] = -at.speed * at.bed;
    return flux;
  }

  /// Outflow of a tracer far from the cell's own would take what is left out of bounds.
  void limit_flux(State& flux, const State& cell, double outward) const override {
    if (!has_tracer_ || !(outward * flux[0] > 0) || !(cell[0] > 0)) return;
    const double inner = cell[2] / cell[0];
    const double least = inner - 0.5 * std::max(tracer_bounds.most - inner, 0.0);
    const double most = inner + 0.5 * std::max(inner - tracer_bounds.least, 0.0);
    const double phi = flux[2] / flux[0];
    if (phi < least || phi > most) flux[2] = flux[0] * std::clamp(phi, least, most);
  }

  [[nodiscard]] State ghost(const State& end, const State& cell, double beyond) const override {
    State at_end = to_fields(end);
    const State inner = to_fields(cell);
    if (end[0] <= dry_) std::copy_n(inner.begin() + 1, waves() - 1, at_end.begin() + 1);
    State fields = System::ghost(at_end, inner, beyond);
    if (fields[0] < 0) {
      if (bed) fields[size() - 1] += fields[0];
      fields[0] = 0;
    }
    if (has_tracer_) fields[2] = bounded(fields[2], inner[2]);
    return to_conserved(fields);
  }

  void temper(State& target, const State& v, std::array<State, 2>& cells,
              double outward) const override {
    // Beyond this ratio of sqrt(h), a line through the two cells says nothing about the end.
    constexpr double steepest = 1.25;
    const auto [shallower, deeper] = std::minmax(cells[0][0], cells[1][0]);
    const bool dry = cells[0][0] * cells[0][0] <= dry_;
    if (dry && has_tracer_) cells[0][2] = v[2];
    if (dry || deeper > steepest * shallower) std::copy_n(&cells[0][1], waves() - 1, &target[1]);
    if (deeper > steepest * shallower && !bed) target[0] = cells[0][0];
    if (has_tracer_) target[2] = bounded(target[2], cells[0][2]);
    const double lost = lost_in_bore(root_gravity_ * cells[0][0], outward * (cells[0][1] - v[1]));
    target[1] -= outward * lost;
    cells[0][1] -= outward * lost;
  }

  [[nodiscard]] std::optional<double> dry_end() const override { return 0.0; }

  [[nodiscard]] std::vector<Expr> end_fields(
      const std::vector<Expr>& v, const std::map<std::string, Expr>& frame) const override {
    auto fields = v;
    const Expr& rise = frame.at("rise");
    fields[0] = rise.constant() ? v[0] * v[0] : max(v[0] * v[0] - rise, Expr(0.0));
    if (bed) fields.push_back(*bed);
    return fields;
  }

  void declare(Scope& scope) const override {
    if (!bed) return;
    scope.functions["bed"] = [height = *bed](const Expr& x) {
      return substitute(height, {{"x", x}});
    };
  }

 private:
  template <bool Tracer, bool Bed>
  [[nodiscard]] Kernel channel(Isa isa) const {
    return bulk::kernel_for(bulk::Channel<Tracer, Bed>{{gravity_, dry_}, drag_ ? &*drag_ : nullptr},
                            isa);
  }

  static double depth(const State& v, const Frame& at) {
    return std::max(v[0] * v[0] - at.rise, 0.0);
  }

  [[nodiscard]] OutwardFlow flow(double h, double velocity) const {
    return {h, velocity, std::sqrt(gravity_ * h), ShallowWater<false, false>{gravity_}.pressure(h)};
  }

  [[nodiscard]] double bounded(double phi, double inner) const {
    return std::clamp(phi, std::min(tracer_bounds.least, inner),
                      std::max(tracer_bounds.most, inner));
  }

  double root_gravity_;
  std::optional<Program> drag_;
};

}  // namespace

std::unique_ptr<System> water_model(const SystemSpec& spec, const Scope& scope, bool paper) {
  if (paper && !spec.bed && !spec.manning) return comoving_water_model(spec);
  return std::make_unique<WaterModel>(spec, scope);
}

}  // namespace brink
