#include <brink/formula/table.hpp>
#include <brink/io/case_file.hpp>
#include <brink/io/run.hpp>
#include <brink/systems/own_system.hpp>
#include <csignal>
#include <fstream>

#include "check.hpp"

// No `using namespace brink`: the physics must find its functions as a user's does.
using brink::Expr;

/// An isothermal gas under gravity, with every optional member:
///   rho_t + m_x = 0,  m_t + (m^2/rho + c^2 rho)_x = -gravity rho.
struct Atmosphere {
  static constexpr std::array names{"rho", "m"};
  static constexpr std::array positive{"rho"};
  double c;
  double gravity;

  template <class Real>
  std::array<Real, 2> flux(const std::array<Real, 2>& q, const Real& /*x*/,
                           const Real& /*t*/) const {
    const auto& [rho, m] = q;
    return {m, m * m / rho + c * c * rho};
  }
  template <class Real>
  std::array<Real, 2> speeds(const std::array<Real, 2>& q, const Real&, const Real&) const {
    const Real u = q[1] / q[0];
    return {u - c, u + c};
  }
  template <class Real>
  std::array<Real, 2> source(const std::array<Real, 2>& q, const Real&, const Real&) const {
    return {Real(0), -gravity * q[0]};
  }
  std::map<std::string, Expr> define(const std::array<Expr, 2>& q) const {
    return {{"u", q[1] / q[0]}, {"p", c * c * q[0]}};
  }
};

/// q_t + (2 t q + x)_x = 0, with the required members alone. It is solved by exp(x - t^2) - t.
struct Drift {
  static constexpr std::array names{"q"};
  void (*on_flux)() = [] {};

  /// 1 for positive `a`, by way of every function that physics may call.
  template <class Real>
  static Real one(const Real& a) {
    const Real roots = sqrt(a * a) * cbrt(a * a * a) / pow(a, Real(2));
    const Real circle = sin(a) * sin(a) + cos(a) * cos(a);
    const Real hyperbola = tanh(log(a)) + 2.0 / (exp(2.0 * log(a)) + 1.0);
    const Real order = (max(a, Real(0)) - min(-a, Real(0))) / (2.0 * abs(-a));
    return select(a > Real(0), roots * circle * hyperbola * order, Real(0));
  }
  // NOLINTBEGIN(performance-unnecessary-value-param): the documented form takes x and t by value.
  template <class Real>
  std::array<Real, 1> flux(const std::array<Real, 1>& q, Real x, Real t) const {
    on_flux();
    return {2.0 * t * q[0] * one(x + 2.0) + x};
  }
  template <class Real>
  std::array<Real, 2> speeds(const std::array<Real, 1>& /*q*/, Real /*x*/, Real t) const {
    return {2.0 * t, 2.0 * t};
  }
  // NOLINTEND(performance-unnecessary-value-param)
};

constexpr const char* tube = R"toml(
domain = { left = 0, right = 1, cells = 100 }
initial = { rho = 1, m = 0 }
left = { type = "nonreflecting" }
right = { equations = ["u = xdot", "dt(xdot) = p"] }
time = { end = 0.5 }
)toml";

constexpr const char* drift = R"toml(
domain = { left = 0, right = 1, cells = 40 }
initial = { q = "exp(x - 1) - 1" }
left = { equations = ["q = exp(-t^2) - t"] }
right = { type = "nonreflecting" }
time = { start = 1, end = 1.25 }
output = { series_every = 0.25 }
exact = { q = "exp(x - t^2) - t" }
)toml";

static brink::Errors errors_at_end(const brink::Case& problem) {
  brink::Simulation simulation(problem);
  simulation.advance_to(problem.time.end);
  return brink::exact_errors(simulation);
}

TEST(a_compiled_gas_pushes_a_piston) {
  const std::shared_ptr<const brink::System> gas = brink::make_system(Atmosphere{2, 0});
  CHECK(gas->size() == 2 && gas->field_names == Strings{"rho", "m"});
  CHECK(gas->conserved_names == gas->field_names);
  CHECK(gas->to_conserved({2, 3})[1] == 3 && gas->to_fields({2, 3})[1] == 3);

  const std::string file = "tube" + std::to_string(brink::ranks::rank()) + ".toml";
  std::ofstream(file) << tube;
  const brink::Case problem = brink::read_case(file, {}, gas);
  CHECK(problem.system.own == gas);
  brink::Simulation simulation(problem);
  simulation.advance_to(0.5);
  // The piston's speed is c log(1 + c t).
  CHECK(near(simulation.sample().ends[brink::right_side].xdot, 2 * std::log(2.0), 2e-3));

  const auto empty = [&] { brink::Simulation(brink::read_case(file, {"initial.rho=-1"}, gas)); };
  CHECK(mentions(thrown<brink::InputError>(empty), "rho"));
}

TEST(a_compiled_source_holds_an_atmosphere_at_rest) {
  const Strings still{"initial.rho=exp(-x/4)", "left.type=wall", "right={type='wall'}",
                      "exact={rho='exp(-x/4)', m=0}"};
  const auto air = brink::make_system(Atmosphere{.c = 2, .gravity = 1});
  const brink::Errors errors = errors_at_end(brink::parse_case(tube, "tube", still, air));
  CHECK(errors.domain.at("rho") < 1e-4 && errors.domain.at("m") < 1e-4);
}

TEST(a_compiled_flux_may_use_place_time_and_functions) {
  const auto error = [](const Strings& overrides) {
    const auto system = brink::make_system(Drift{});
    return errors_at_end(brink::parse_case(drift, "drift", overrides, system)).domain.at("q");
  };
  const double coarse = error({});
  CHECK(coarse < 1e-3 && coarse / error({"domain.cells=80"}) > 3);
  CHECK(error({"scheme.preset=high_order"}) < coarse / 10);
}

TEST(a_signal_stops_a_run_only_if_it_may) {
  // The flux raises the signal, so that it comes while the run goes on.
  std::signal(SIGUSR1, SIG_IGN);
  const auto system = brink::make_system(Drift{[] { std::raise(SIGUSR1); }});
  const brink::Case problem = brink::parse_case(drift, "drift", {}, system);
  CHECK(brink::run(problem, {.output = "deaf.h5", .handle_signals = false}).finished);
  CHECK(!brink::run(problem, {.output = "stopped.h5", .quiet = true}).finished);
  CHECK(std::signal(SIGUSR1, SIG_DFL) == SIG_IGN);
}

TEST(the_functions_serve_doubles_too) {
  using namespace brink;
  const Point<double, 2> q{4, 8};
  CHECK(min(q[0], q[1]) == 4 && max(q[0], q[1]) == 8 && select(q[0] > q[1], 1.0, 2.0) == 2);
  CHECK(brink::sqrt(q[0]) == 2 && near(brink::cbrt(q[1]), 2) && brink::pow(q[0], 2.0) == 16);
  CHECK(near(brink::exp(brink::log(q[0])), 4) && brink::abs(-0.5) == 0.5);
  CHECK(brink::sin(0.0) == 0 && brink::cos(0.0) == 1 && brink::tanh(0.0) == 0);
}

static double at(const Expr& formula, double x) {
  return brink::substitute(formula, {{"x", x}}).constant().value_or(NAN);
}

TEST(formulas_behave_as_numbers) {
  const Expr x = Expr::variable("x");
  CHECK(Expr().constant() == 0.0 && !x.constant() && near(at(Drift::one(x), 3), 1));
  CHECK(x.uses("x") && !x.uses("t") && !x.uses_table() &&
        x.variables() == std::set<std::string>{"x"});
  CHECK(at(-x + (x - 1) * x / 2, 5) == 5 && near(at(tan(asin(x)), 0.6), 0.75));
  CHECK(at(x <= 1 && x >= 1, 1) == 1 && at(x < 1 || x > 1, 1) == 0 && at(!(x < 1), 1) == 1);
  CHECK(near(at(brink::derivative(x * sin(x), "x"), 2), std::sin(2.0) + 2 * std::cos(2.0)));
  CHECK(at(brink::margin(x > 1).value_or(0), 3) == 2 && !brink::margin(x + 1));

  const Expr c = Expr::nonnegative("x");
  CHECK(brink::derivative(sqrt(c * c), "x").constant() == 1.0);

  const auto table = std::make_shared<const brink::Table>("ramp", "ramp.csv", std::vector{0.0, 2.0},
                                                          std::vector{1.0, 5.0});
  CHECK(brink::lookup(table, x).uses_table() && at(brink::lookup(table, x), 1) == 3);
}
