#include <brink/dae/stepper.hpp>
#include <type_traits>

#include "check.hpp"

using namespace brink;

static_assert(std::is_same_v<Vector, std::array<double, max_unknowns>>);
static_assert(std::is_same_v<Matrix, std::array<Vector, max_unknowns>>);
static_assert(std::has_virtual_destructor_v<Dae>);

namespace {

/// x y' - y x' = x^2 + y^2,  x^2 + y^2 = (1 + t)^2, with the required members alone. From (1, 0) it
/// is solved by (1 + t) (cos t, sin t).
struct Spiral : Dae {
  explicit Spiral(double time) : radius(1 + time) {}
  double radius;

  [[nodiscard]] int unknowns() const override { return 2; }
  [[nodiscard]] int constraints() const override { return 1; }
  void differential(const Vector& v, Matrix& mass, Vector& rate) override {
    mass[0] = {-v[1], v[0]};
    rate[0] = v[0] * v[0] + v[1] * v[1];
  }
  void algebraic(const Vector& v, Vector& residual, Matrix& jacobian) override {
    residual[0] = v[0] * v[0] + v[1] * v[1] - radius * radius;
    jacobian[0] = {2 * v[0], 2 * v[1]};
  }
  void algebraic_rate(const Vector& /*v*/, Vector& rate) override { rate[0] = -2 * radius; }
  void scales(const Vector& /*v*/, Vector& scale) const override { scale.fill(1); }
};

/// x' = y,  slope y = target, with the optional members too.
struct Level : Dae {
  explicit Level(double value, double factor = 1) : target(value), slope(factor) {}
  double target;
  double slope;
  int charts = 0;

  [[nodiscard]] int unknowns() const override { return 2; }
  [[nodiscard]] int constraints() const override { return 1; }
  void differential(const Vector& v, Matrix& mass, Vector& rate) override {
    mass[0] = {1, 0};
    rate[0] = v[1];
  }
  void algebraic(const Vector& v, Vector& residual, Matrix& jacobian) override {
    residual[0] = slope * v[1] - target;
    jacobian[0] = {0, slope};
  }
  void algebraic_rate(const Vector& /*v*/, Vector& rate) override { rate[0] = 0; }
  void scales(const Vector& /*v*/, Vector& scale) const override { scale.fill(1); }
  [[nodiscard]] bool affine() const override { return true; }
  [[nodiscard]] Outcome chart(const Vector& /*v*/, Chart& coordinates) override {
    ++charts;
    coordinates[0] = 0;
    return Outcome::solved;
  }
};

/// The error of the spiral at t = 1/2.
double spiral_error(Projection projection, const Tableau& tableau, int steps) {
  DaeStepper stepper(projection, tableau);
  DaeStepper::History history;
  const double dt = 0.5 / steps;
  Vector v{1, 0};
  for (int n = 0; n < steps; ++n) {
    stepper.begin(v, dt, history);
    for (int s = 0; s < tableau.size(); ++s) {
      Spiral now((n + tableau.time(s)) * dt);
      Spiral next((n + tableau.time(s + 1)) * dt);
      CHECK(stepper.stage(s, now, next) == Outcome::solved);
    }
    v = stepper.value(tableau.size());
    history = stepper.history();
  }
  return std::hypot(v[0] - 1.5 * std::cos(0.5), v[1] - 1.5 * std::sin(0.5));
}

double spiral_order(Projection projection, const Tableau& tableau) {
  return std::log2(spiral_error(projection, tableau, 20) / spiral_error(projection, tableau, 40));
}

}  // namespace

TEST(every_projection_has_its_name_and_second_order) {
  const std::pair<Projection, std::string> schemes[] = {
      {Projection::rk0, "rk0"},
      {Projection::rkp1, "rkp1"},
      {Projection::rkp2, "rkp2"},
      {Projection::rki1, "rki1"},
      {Projection::rki2, "rki2"},
      {Projection::rknr, "rknr"},
      {Projection::rknr_explicit, "rknr_explicit"},
      {Projection::rknr_last, "rknr_last"},
      {Projection::rklc, "rklc"}};
  for (const auto& [projection, name] : schemes) {
    CHECK(projection_names().at(static_cast<int>(projection)) == name);
    CHECK(spiral_order(projection, ssp_tableau(2)) > 1.8);
  }
}

TEST(every_tableau_has_its_order) {
  for (int order = 1; order <= 4; ++order) {
    const Tableau& tableau = ssp_tableau(order);
    CHECK(tableau.order == order && tableau.size() == (order == 4 ? 10 : order));
    CHECK(spiral_order(Projection::rkp2, tableau) > order - 0.2);

    // The stages, as documented, solve u' = 1 exactly.
    std::vector<double> u{0};
    for (const Stage& stage : tableau.stages) {
      const double base = stage.recall == 0 ? 0 : stage.recall * u.at(tableau.remembered);
      CHECK(near(stage.time, u.back()));
      u.push_back(base + stage.keep * (u.back() + stage.euler - base));
    }
    CHECK(near(u.back(), 1) && tableau.time(tableau.size()) == 1);
  }
  const Tableau heun{2, {Stage{}, {.keep = 0.5, .euler = 1, .recall = 0, .time = 1}}, 0};
  CHECK(near(spiral_order(Projection::rkp2, heun), 2, 0.2));
}

TEST(a_caller_may_amend_a_stage_and_pick_the_chart) {
  Level level(2);
  DaeStepper stepper(Projection::rklc, ssp_tableau(1), {});
  stepper.begin({0, 2}, 0.5, {.change = {}, .step = 0});
  CHECK(stepper.stage(0, level, level) == Outcome::solved && level.charts > 0);
  CHECK(stepper.value(0)[0] == 0 && near(stepper.value(1)[0], 1));

  DaeStepper copy = stepper;
  copy.amend(1, {3, 2});
  const DaeStepper::History history = copy.history();
  CHECK(copy.value(1)[0] == 3 && history.change[0] == 3 && history.step == 0.5);
  CHECK(near(stepper.value(1)[0], 1));

  // At (1, 0) the circle can be solved only for x.
  Spiral spiral(0);
  Chart chart{};
  CHECK(!spiral.affine() && spiral.chart({1, 0}, chart) == Outcome::solved && chart[0] == 1);
}

TEST(a_caller_may_recombine_and_guard_the_stages) {
  Level level(2);
  const DaeStepper::Recombine twice = [](int s, const Vector& change, Vector& result) {
    if (s == 0) result[0] += change[0];
  };
  DaeStepper doubled(Projection::rk0, ssp_tableau(1), DaeStepper::Extras{twice, false});
  doubled.begin({0, 2}, 0.5, {});
  CHECK(doubled.stage(0, level, level) == Outcome::solved && near(doubled.value(1)[0], 2));

  // The law jumps, which its derivative does not show.
  Level jumped(3);
  for (const bool guarded : {false, true}) {
    DaeStepper stepper(Projection::rkp2, ssp_tableau(2), {.recombine = {}, .guarded = guarded});
    stepper.begin({0, 2}, 0.5, {});
    CHECK(stepper.stage(0, level, jumped) == Outcome::solved);
    CHECK(near(stepper.value(1)[1], guarded ? 3 : 2));
  }
}

TEST(settling_keeps_the_differential_invariant) {
  // B dv = 0 keeps the angle.
  DaeStepper stepper(Projection::rknr, ssp_tableau(2));
  Spiral spiral(0);
  Vector settled{3, 4};
  Vector leapt{3, 4};
  CHECK(stepper.settle(spiral, settled) == Outcome::solved && near(settled[0], 0.6, 1e-6));
  CHECK(stepper.leap(spiral, leapt) == Outcome::solved && near(leapt[1], 0.8));
}

TEST(a_failure_says_why) {
  DaeStepper stepper(Projection::rknr, ssp_tableau(1));
  Level level(2);
  Level flat(2, 0);
  Level undefined(NAN);
  stepper.begin({0, 2}, 0.5, {});
  CHECK(stepper.stage(0, level, flat) == Outcome::singular);
  CHECK(stepper.stage(0, level, undefined) == Outcome::not_finite);

  // x^2 + y^2 = -1 has no root.
  struct Rootless : Spiral {
    using Spiral::Spiral;
    void algebraic(const Vector& v, Vector& residual, Matrix& jacobian) override {
      Spiral::algebraic(v, residual, jacobian);
      residual[0] += 2;
    }
  } rootless(0);
  Vector v{3, 4};
  const Outcome outcome = stepper.settle(rootless, v);
  CHECK(outcome == Outcome::not_converged || outcome == Outcome::singular);
  CHECK(v == Vector{3, 4});
}
