#include <cmath>

#include "cells/kernels.hpp"
#include "systems/water/fields.hpp"
#include "systems/water/waves.hpp"

namespace brink {
namespace {

// The appendix of Skevington (2021), whose depths are near 1.
constexpr double published_dry_share = 1e-8;
constexpr double film_damping = 0.9;

/// Water's waves, for an end that holds s (h, s h (u - xdot), h phi).
class ComovingWaves final : public WaterWaves {
 public:
  using WaterWaves::WaterWaves;

  [[nodiscard]] State to_end(const State& w, const Frame& at) const override {
    const double held = at.scale * w[0] * w[0];
    return {held, at.scale * held * (w[1] - at.speed), held * w[2]};
  }

  [[nodiscard]] State from_end(const State& v, const Frame& at) const override {
    State w = system_.to_fields(system_.physical(system_.from_end(v, at), at));
    w[0] = std::sqrt(std::max(w[0], 0.0));
    return w;
  }
};

/// Shallow water as published: the cells and the ends both hold s q, with q as in ComovingWater.
class ComovingWaterModel final : public WaterFields {
 public:
  explicit ComovingWaterModel(const SystemSpec& spec) : WaterFields(spec, published_dry_share) {}

  [[nodiscard]] std::unique_ptr<System> clone() const override {
    return std::make_unique<ComovingWaterModel>(*this);
  }

  [[nodiscard]] Kernel kernel(Isa isa) const override {
    return has_tracer_ ? bulk::kernel_for(ComovingWater<true>{gravity_, dry_}, isa)
                       : bulk::kernel_for(ComovingWater<false>{gravity_, dry_}, isa);
  }
  [[nodiscard]] bool homogeneous() const override { return true; }
  [[nodiscard]] bool comoving() const override { return true; }
  [[nodiscard]] bool starts_nearest() const override { return true; }

  [[nodiscard]] State physical(const State& stored, const Frame& at) const override {
    State q = stored;
    q[1] = stored[1] / at.scale + at.speed * stored[0];
    return q;
  }

  void after_step(const Rows& cells, std::int64_t count) const override {
    for (std::int64_t j = 0; j < count; ++j) cells[1][j] *= cells[0][j] < dry_ ? film_damping : 1;
  }

  [[nodiscard]] State to_end(const State& stored, const Frame& at) const override {
    return times(stored, at.scale);
  }
  [[nodiscard]] State from_end(const State& v, const Frame& at) const override {
    return times(v, 1 / at.scale);
  }
  [[nodiscard]] State end_gradient(const State& /*v*/, const State& gradient,
                                   const Frame& at) const override {
    return times(gradient, at.scale);
  }

  [[nodiscard]] bool find_waves(const State& v, const Frame& at, Waves& waves) const override {
    const double depth = std::max(v[0], dry_);
    const double velocity = v[1] / (at.scale * depth);
    const double celerity = std::sqrt(gravity_ * depth / at.scale);
    const int fastest = has_tracer_ ? 2 : 1;
    water_waves(1, celerity, velocity + at.speed, has_tracer_, waves);
    waves.left[0][0] = -at.scale * (velocity + celerity);
    waves.left[fastest][0] = -at.scale * (velocity - celerity);
    if (has_tracer_) waves.left[1][0] = -v[2] / depth;
    return true;
  }

  [[nodiscard]] EndSources end_sources(const State& v, const Frame& at, const Slopes& /*rest*/,
                                       double /*dt*/) const override {
    EndSources sources;
    sources.inertia[1] = at.scale * v[0];
    sources.quiet_gradient[1] = -at.scale * v[0] * at.stretch;
    return sources;
  }

  void end_scales(const State& v, State& scales, double& speed) const override {
    scales = magnitudes(v);
    speed = scales[1] / scales[0];
  }

  [[nodiscard]] State end_flux(const State& v, const State& /*cell*/, const Frame& at,
                               double /*outward*/) const override {
    const State q = from_end(v, at);
    const auto face =
        ComovingWater<true>{gravity_, dry_, at.scale}.face(Point<double, 3>{q[0], q[1], q[2]});
    return {face.flux[0], face.flux[1], face.flux[2]};
  }

  [[nodiscard]] std::optional<double> dry_end() const override { return dry_; }

  [[nodiscard]] std::unique_ptr<WaveCurves> wave_curves() const override {
    return std::make_unique<ComovingWaves>(*this, *hydraulics());
  }

  [[nodiscard]] std::vector<Expr> end_fields(
      const std::vector<Expr>& v, const std::map<std::string, Expr>& frame) const override {
    const Expr& scale = frame.at("scale");
    auto fields = field_formulas(v);
    fields[0] = v[0] / scale;
    fields[1] = fields[1] / scale + frame.at("xdot");
    return fields;
  }

 private:
  static State times(State q, double factor) {
    for (int m = 0; m < 3; ++m) q[m] *= factor;
    return q;
  }
};

}  // namespace

std::unique_ptr<System> comoving_water_model(const SystemSpec& spec) {
  return std::make_unique<ComovingWaterModel>(spec);
}

}  // namespace brink
