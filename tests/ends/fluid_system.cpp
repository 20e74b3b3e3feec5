#include "ends/fluid_system.hpp"

#include <fmt/format.h>

#include <cmath>

namespace brink::waves {
namespace {

/// k in c^2 = k rho^(gamma - 1), which for water is gravity.
double stiffness(const FluidSystem& system) {
  return std::pow(system.frame.speed, 2) / std::pow(system.frame.density, system.fluid.gamma - 1);
}

std::string typed_equations(const FluidSystem& system) {
  const double gamma = system.fluid.gamma;
  if (system.is_gas()) {
    return fmt::format(
        "conserved = ['rho', 'm', 'E']\n"
        "define = {{ u = 'm/rho', p = '({0} - 1)*(E - m*u/2)', c = 'sqrt({0}*p/rho)' }}\n"
        "flux = ['m', 'm*u + p', '(E + p)*u']\npositive = ['rho', 'E']\n",
        gamma);
  }
  return fmt::format(
      "conserved = ['{0}', 'q']\ndefine = {{ u = 'q/{0}', c = 'sqrt({1}*{2})' }}\n"
      "flux = ['q', 'q*u + {1}*{0}*{2}/{3}']\npositive = ['{0}']\n",
      system.field_names()[0], stiffness(system), system.is_artery() ? "sqrt(a)" : "h", gamma);
}

}  // namespace

std::string FluidSystem::kind() const {
  if (is_artery()) return "typed artery";
  return std::string(typed ? "typed " : "") + (is_gas() ? "gas" : "water") +
         (has_tracer ? " with tracer" : "");
}

std::string FluidSystem::table() const {
  if (typed) {
    return "name = 'custom'\n" + typed_equations(*this) +
           (has_speeds ? "speeds = ['u - c', 'u + c']\n" : "");
  }
  if (is_gas()) return fmt::format("name = 'euler'\ngamma = {}\n", fluid.gamma);
  return fmt::format("name = 'shallow_water'\ngravity = {}\ntracer = {}\n", stiffness(*this),
                     has_tracer);
}

std::vector<std::string> FluidSystem::field_names() const {
  if (is_gas()) return {"rho", typed ? "m" : "u", typed ? "E" : "p"};
  if (has_tracer) return {"h", "u", "phi"};
  return {is_artery() ? "a" : "h", typed ? "q" : "u"};
}

std::string FluidSystem::sound_formula() const {
  if (typed) return "c";
  return is_gas() ? fmt::format("sqrt({}*p/rho)", fluid.gamma)
                  : fmt::format("sqrt({}*h)", stiffness(*this));
}

Flow FluidSystem::in_case(const Flow& flow) const {
  return {flow.density * frame.density, frame.case_velocity(flow.velocity),
          flow.pressure * frame.density * frame.speed * frame.speed, flow.tracer};
}

Values FluidSystem::fields(const Flow& flow) const {
  if (typed) return conserved(flow);
  const auto [rho, u, p, tracer] = in_case(flow);
  return {rho, u, is_gas() ? p : tracer};
}

Values FluidSystem::conserved(const Flow& flow) const {
  const auto [rho, u, p, tracer] = in_case(flow);
  return {rho, rho * u, is_gas() ? p / (fluid.gamma - 1) + rho * u * u / 2 : rho * tracer};
}

Values FluidSystem::primitive(const Values& conserved) const {
  const auto [rho, momentum, third] = conserved;
  const double u = momentum / rho;
  return {rho, u, is_gas() ? (fluid.gamma - 1) * (third - momentum * u / 2) : third / rho};
}

double FluidSystem::discharge(const Flow& flow) const {
  return frame.inward * flow.density * flow.velocity * frame.density * frame.speed;
}

std::string FluidSystem::equation(Quantity quantity, const Flow& flow) const {
  const auto [rho, u, p, tracer] = in_case(flow);
  const std::string density = field_names()[0];
  const std::string relative = frame.drift == 0 ? "u" : "(u - xdot)";
  switch (quantity) {
    case Quantity::level:
      return is_gas() ? fmt::format("p = {}", p) : fmt::format("{} = {}", density, rho);
    case Quantity::velocity:
      return fmt::format("u = {}", u);
    case Quantity::discharge:
      return fmt::format("{}*{} = {}", density, relative, discharge(flow));
    case Quantity::mach:
      return fmt::format("{} = {}*{}", relative, frame.inward * flow.velocity / fluid.sound(flow),
                         sound_formula());
    case Quantity::density:
      return fmt::format("{} = {}", density, rho);
    case Quantity::temperature:
      return fmt::format("p/rho = {}", p / rho);
    case Quantity::entropy:
      return fmt::format("p = {}*rho^{}", p / std::pow(rho, fluid.gamma), fluid.gamma);
    case Quantity::tracer:
      break;
  }
  return fmt::format("phi = {}", tracer);
}

FluidSystem draw_fluid_system(Dice& dice) {
  FluidSystem system{.frame = draw_frame(dice)};
  system.typed = dice.chance(0.4);
  if (dice.chance(system.typed ? 0.35 : 0.5)) {
    system.fluid = {.gamma = dice.one_of({1.4, 1.4, 5.0 / 3, 1.2}), .has_energy = true};
  } else if (system.typed && dice.chance(0.4)) {
    system.fluid.gamma = 1.5;
  }
  // A gas without speeds needs an eigenvalue solver at every face, which is slow.
  system.has_speeds = dice.chance(system.is_gas() ? 0.85 : 0.5);
  system.has_tracer = !system.typed && !system.is_gas() && dice.chance(0.4);
  return system;
}

}  // namespace brink::waves
