#include <cmath>

#include "bulk/kernels.hpp"
#include "systems/water_fields.hpp"

namespace brink {
namespace {

// The appendix of Skevington (2021), whose depths are near 1.
constexpr double published_dry_share = 1e-8;
constexpr double most_over_cell = 1e4;
constexpr double film_damping = 0.9;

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
    const int fastest = lay_out_waves(velocity + at.speed, celerity, waves);
    waves.left[0][0] = -at.scale * (velocity + celerity);
    waves.left[fastest][0] = -at.scale * (velocity - celerity);
    waves.left[0][1] = waves.left[fastest][1] = 1;
    if (has_tracer_) {
      waves.left[1][0] = -v[2] / depth;
      waves.left[1][2] = 1;
    }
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

  bool confine(State& v, const State& cell, const Frame& at, unsigned /*imposed*/) const override {
    const double most = v[0] < 0.5 * dry_ ? 0 : most_over_cell * (cell[0] * at.scale);
    if (v[0] <= most && v[0] > 0) return false;
    v = times(v, v[0] > 0 ? most / v[0] : 0);
    return true;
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
