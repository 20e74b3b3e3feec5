#include <fmt/format.h>

#include <cmath>

#include "systems/euler/kernel.hpp"
#include "systems/euler/parts.hpp"
#include "systems/fluid/riemann.hpp"
#include "systems/wave_curves.hpp"

namespace brink::euler {
namespace {

/// An ideal gas, whose ends are solved in (rho, u, p).
class EulerModel final : public System {
 public:
  EulerModel(const SystemSpec& spec, const Scope& scope) : gas_(spec.gamma) {
    field_names = {"rho", "u", "p"};
    conserved_names = {"rho", "momentum", "energy"};
    meanings = {"density", "velocity", "pressure"};
    has_density = homogeneous = predicts = carried_needs_law = true;
    velocity = 1;
    terms_.emplace(spec, scope, *this);
  }

  [[nodiscard]] const terms::FluidTerms& added() const { return *terms_; }
  void place(const Placement& placement) override { terms_->place(placement, *this); }
  void calibrate(const Extent& extent) override {
    if (has_terms) terms_->calibrate(*this, as_fluid(*this), extent, 0);
  }
  [[nodiscard]] EndSources end_sources(const State& v, const Frame& at,
                                       const State& /*rest*/) const override {
    EndSources sources;
    if (has_terms) terms_->at_ends().add(*this, v, at, sources);
    return sources;
  }

  [[nodiscard]] double gamma() const { return gas_.gamma; }

  [[nodiscard]] State to_conserved(const State& fields) const override {
    return widen(gas_.face(narrow(fields)).conserved);
  }
  [[nodiscard]] State to_fields(const State& conserved) const override {
    return widen(gas_.primitive(narrow(conserved)));
  }

  [[nodiscard]] std::string fault(const State& fields, const Frame& /*at*/) const override {
    if (!(fields[0] > 0)) return fmt::format("the density rho is not positive ({:.6g})", fields[0]);
    if (!(fields[2] > 0)) return fmt::format("the pressure p is not positive ({:.6g})", fields[2]);
    return {};
  }
  [[nodiscard]] std::string deep_fault(const State& q, const Frame& at) const override {
    return terms_->fault(q, at);
  }

  [[nodiscard]] bool admissible(const State& stored) const override {
    return gas_.admissible(narrow(stored));
  }

  [[nodiscard]] Kernel kernel(Isa isa) const override {
    const Kernel own = bulk::kernel_for(bulk::Gas{gas_}, isa);
    return has_terms ? terms_->kernel(own, isa) : own;
  }

  [[nodiscard]] State to_end(const State& stored, const Frame& /*at*/) const override {
    return to_fields(stored);
  }
  [[nodiscard]] State from_end(const State& v, const Frame& /*at*/) const override {
    return to_conserved(v);
  }
  [[nodiscard]] State end_gradient(const State& v, const State& gradient,
                                   const Frame& /*at*/) const override {
    const double u = v[1];
    return {gradient[0], (gradient[1] - u * gradient[0]) / v[0],
            (gas_.gamma - 1) * (gradient[2] - u * gradient[1] + 0.5 * u * u * gradient[0])};
  }

  [[nodiscard]] State stored_change(const State& v, const State& change) const override {
    const double u = v[1];
    return {change[0], v[0] * change[1] + u * change[0],
            gas_.heat * change[2] + u * (v[0] * change[1] + 0.5 * u * change[0])};
  }

  [[nodiscard]] bool find_waves(const State& v, const Frame& /*at*/, Waves& waves) const override {
    const double c = sound(v);
    const std::array<std::array<double, 3>, 3> rows{
        {{0, -v[0] * c, 1}, {c * c, 0, -1}, {0, v[0] * c, 1}}};
    for (int k = 0; k < 3; ++k) {
      waves.speed[k] = v[1] + (k - 1) * c;
      waves.carries[k] = k == 1 ? 0 : -1;
      std::copy(rows[k].begin(), rows[k].end(), waves.left[k].begin());
    }
    return v[0] > 0 && v[2] > 0;
  }

  void end_scales(const State& v, State& scales, double& speed) const override {
    speed = std::abs(v[1]) + std::sqrt(std::abs(gas_.gamma * v[2] / v[0]));
    scales = {std::abs(v[0]), speed, std::abs(v[2])};
  }

  [[nodiscard]] State magnitudes(const State& stored) const override {
    return {stored[0], std::sqrt(stored[0] * stored[2]), stored[2]};
  }

  [[nodiscard]] State end_flux(const State& v, const Frame& at) const override {
    const double u = v[1];
    const double relative = u - at.speed;
    const double mass = v[0] * relative;
    return {mass, mass * u + v[2], 0.5 * mass * u * u + v[2] * (gas_.heat * relative + u)};
  }

  [[nodiscard]] std::unique_ptr<WaveCurves> wave_curves() const override {
    return gas_waves(*this, gas_.gamma);
  }

  [[nodiscard]] State ghost(const State& end, const State& cell, double beyond) const override {
    const State inner = to_fields(cell);
    State fields = System::ghost(to_fields(end), inner, beyond);
    for (const int m : {0, 2}) fields[m] = std::max(fields[m], least_extrapolated_share * inner[m]);
    return to_conserved(fields);
  }

  [[nodiscard]] Exprs conserved_formulas(const Exprs& w) const override {
    const auto q = gas_.face(Point<Expr, 3>{w[0], w[1], w[2]}).conserved;
    return {q.begin(), q.end()};
  }
  [[nodiscard]] Exprs field_formulas(const Exprs& q) const override {
    const auto w = gas_.primitive(Point<Expr, 3>{q[0], q[1], q[2]});
    return {w.begin(), w.end()};
  }
  [[nodiscard]] Expr wall(const Expr& xdot) const override { return Expr::variable("u") - xdot; }

 private:
  static Point<double, 3> narrow(const State& q) { return {q[0], q[1], q[2]}; }
  static State widen(const Point<double, 3>& q) { return {q[0], q[1], q[2]}; }

  [[nodiscard]] double sound(const State& w) const { return std::sqrt(gas_.gamma * w[2] / w[0]); }

  Euler gas_;
  std::optional<terms::FluidTerms> terms_;
};

void read(const Entry& table, const Scope& /*scope*/, SystemSpec& spec) {
  constexpr double gamma_of_air = 1.4;
  spec.gamma = table.number_or("gamma", gamma_of_air).above(1);
  read_source_keys(table, Euler::size, spec);
}

std::unique_ptr<System> build(const SystemSpec& spec, const Scope& scope) {
  auto gas = std::make_unique<EulerModel>(spec, scope);
  if (!gas->added().changes_waves()) return gas;
  const EulerModel& own = *gas;
  return own.added().as_typed(as_fluid(own), std::move(gas));
}

}  // namespace

double heat_ratio(const System& gas) { return dynamic_cast<const EulerModel&>(gas).gamma(); }

SystemKind kind() {
  return {.name = "euler",
          .keys = {"gamma", "source", "stiff"},
          .read = read,
          .variables =
              [](const SystemSpec&) {
                return std::vector<std::string>{"rho", "u", "p"};
              },
          .build = build,
          .end_types = end_types(),
          .solutions = {{"riemann", solutions::riemann}}};
}

}  // namespace brink::euler
