#include "brink/dae/problems.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "brink/base/error.hpp"
#include "brink/dae/stepper.hpp"

namespace brink {
namespace {

/// In the order of dae_problem_names().
enum class Problem { analytic, continuous, discontinuous, singular };

struct Signal {
  double value;
  double rate;
};

/// The two functions of time that drive a problem.
struct Drive {
  Signal h1;
  Signal h2;
};

Drive drive(Problem problem, double t, double dt) {
  constexpr double pi = std::numbers::pi;
  const Signal cubic{t * t * t / 3, t * t};
  if (problem == Problem::continuous) {
    if (t <= 0.25) return {cubic, {1 + 2 * t, 2}};
    return {cubic, t < 0.75 ? Signal{2 - 2 * t, -2} : Signal{2 * t - 1, 2}};
  }
  if (problem == Problem::discontinuous) return {cubic, {t < 0.5 || t >= 1 ? 1.5 : 0.5, 0}};
  const Signal sine{1 + std::sin(2 * pi * t) / 2, pi * std::cos(2 * pi * t)};
  if (problem == Problem::analytic) return {cubic, sine};
  const double ramp = std::tanh((t - 0.5) / dt);
  return {{ramp, (1 - ramp * ramp) / dt}, sine};
}

/// f (x x' + y y') = h1',  f (h2 - y) = 0,  with f = (h2 + 10 - y) / 10.
class Circle final : public Dae {
 public:
  explicit Circle(const Drive& drive) : drive_(drive) {}

  [[nodiscard]] int unknowns() const override { return 2; }
  [[nodiscard]] int constraints() const override { return 1; }

  void differential(const Vector& v, Matrix& mass, Vector& rate) override {
    const double factor = 1 + gap(v) / 10;
    mass[0][0] = factor * v[0];
    mass[0][1] = factor * v[1];
    rate[0] = drive_.h1.rate;
  }
  void algebraic(const Vector& v, Vector& residual, Matrix& jacobian) override {
    residual[0] = (1 + gap(v) / 10) * gap(v);
    jacobian[0][0] = 0;
    jacobian[0][1] = -(1 + gap(v) / 5);
  }
  void algebraic_rate(const Vector& v, Vector& rate) override {
    rate[0] = (1 + gap(v) / 5) * drive_.h2.rate;
  }
  void scales(const Vector&, Vector& scale) const override { scale[0] = scale[1] = 1; }

 private:
  [[nodiscard]] double gap(const Vector& v) const { return drive_.h2.value - v[1]; }

  Drive drive_;
};

/// The solution that starts at radius 2.
Vector exact(const Drive& start, const Drive& now) {
  const double y = now.h2.value;
  return {std::sqrt(2 * (now.h1.value - start.h1.value) + 4 - y * y), y};
}

}  // namespace

const std::vector<std::string>& dae_problem_names() {
  static const std::vector<std::string> names{"analytic", "continuous", "discontinuous",
                                              "singular"};
  return names;
}

DaeErrors run_dae_problem(const std::string& problem, Projection projection, int order,
                          std::int64_t steps) {
  const auto& names = dae_problem_names();
  const auto found = std::ranges::find(names, problem);
  if (found == names.end()) {
    throw InputError("unknown problem '" + problem + "'" + suggestion(problem, names));
  }
  if (order < 1 || order > 4) {
    throw InputError(fmt::format("the order must be 1, 2, 3 or 4, not {}", order));
  }
  if (steps < 1) throw InputError(fmt::format("the steps must number at least 1, not {}", steps));

  const auto count = static_cast<double>(steps);
  const auto drive_at = [&](std::int64_t step, double fraction) {
    // Dividing last lands exactly on the kinks.
    const double t = (static_cast<double>(step) + fraction) / count;
    return drive(static_cast<Problem>(found - names.begin()), t, 1 / count);
  };
  const Tableau& tableau = ssp_tableau(order);
  const Drive start = drive_at(0, 0);
  DaeStepper stepper(projection, tableau);
  DaeStepper::History history;
  Vector v = exact(start, start);
  DaeErrors sums;
  for (std::int64_t step = 0; step < steps; ++step) {
    stepper.begin(v, 1 / count, history);
    for (int s = 0; s < tableau.size(); ++s) {
      Circle now(drive_at(step, tableau.time(s)));
      Circle next(drive_at(step, tableau.time(s + 1)));
      if (stepper.stage(s, now, next) != Outcome::solved) {
        throw RunError(
            fmt::format("step {} of {} has no solution; take more steps", step + 1, steps));
      }
    }
    v = stepper.value(tableau.size());
    history = stepper.history();
    // On the exact solution B is along (x, y), and G along (0, 1).
    const Vector truth = exact(start, drive_at(step, 1));
    const double along = truth[0] * (v[0] - truth[0]) + truth[1] * (v[1] - truth[1]);
    sums.differential += std::abs(along) / std::hypot(truth[0], truth[1]);
    sums.algebraic += std::abs(v[1] - truth[1]);
  }
  return {sums.differential / count, sums.algebraic / count};
}

}  // namespace brink
