// An isothermal gas pushes a heavy piston into a vacuum. Usage: piston [KEY=VALUE]...
#include <brink/case/case_file.hpp>
#include <brink/parallel/runtime.hpp>
#include <brink/run/run.hpp>
#include <brink/systems/own_system.hpp>
#include <iostream>

/// rho_t + m_x = 0,  m_t + (m^2/rho + c^2 rho)_x = 0.
struct IsothermalGas {
  static constexpr std::array names{"rho", "m"};
  static constexpr std::array positive{"rho"};
  double c;

  template <class Real>
  std::array<Real, 2> flux(const std::array<Real, 2>& q, Real /*x*/, Real /*t*/) const {
    const auto& [rho, m] = q;
    return {m, m * m / rho + c * c * rho};
  }

  template <class Real>
  std::array<Real, 2> speeds(const std::array<Real, 2>& q, Real /*x*/, Real /*t*/) const {
    const Real u = q[1] / q[0];
    return {u - c, u + c};
  }

  /// Further names for the end laws.
  std::map<std::string, brink::Expr> define(const std::array<brink::Expr, 2>& q) const {
    return {{"u", q[1] / q[0]}, {"p", c * c * q[0]}};
  }
};

// The piston's speed is c log(1 + c t/mass).
constexpr const char* tube = R"toml(
parameters = { mass = 1 }
domain = { left = 0, right = 1, cells = 400 }
initial = { rho = 1, m = 0 }
left = { type = "nonreflecting" }
right = { equations = ["u = xdot", "mass*dt(xdot) = p"] }
time = { end = 1 }
output = { every = 0.05 }
)toml";

int main(int argc, char** argv) {
  const brink::Runtime runtime;
  try {
    const auto gas = brink::make_system(IsothermalGas{.c = 2});
    const brink::Case problem = brink::parse_case(tube, "piston", {argv + 1, argv + argc}, gas);
    const brink::RunSummary summary = brink::run(problem, {.output = "piston.h5", .force = true});
    if (brink::ranks::first()) std::cout << summary.steps << " steps are in piston.h5\n";
    return summary.finished ? 0 : 75;
  } catch (const std::exception& error) {
    if (brink::ranks::first()) std::cerr << error.what() << '\n';
    return 1;
  }
}
