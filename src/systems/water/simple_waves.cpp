// Shallow-water flows in which one Riemann invariant, u - 2c or u + 2c, is the same everywhere.

#include <algorithm>
#include <cmath>

#include "brink/formula/program.hpp"
#include "systems/fluid/riemann.hpp"
#include "systems/water/fields.hpp"

namespace brink::water {

using namespace solutions;

namespace {

/// The right side of the one equation "field = formula", which may use `others`.
std::optional<Expr> imposed(const Problem& problem, const std::vector<Text>& equations,
                            const std::string& field, std::vector<std::string> others) {
  others.push_back(field);
  const std::vector<Expr> laws = residuals(problem, equations, others);
  if (laws.size() != 1) return std::nullopt;
  const std::optional<double> factor = derivative(laws[0], field).constant();
  if (!factor || *factor == 0) return std::nullopt;
  return -substitute(laws[0], {{field, 0.0}}) / *factor;
}

/// A depth H(t) at the left end, and u - 2c = -2 c0 with c0^2 = g H(0). The depth H(tau) travels at
/// u + c = 3 sqrt(g H(tau)) - 2 c0.
class SignalledWave {
 public:
  SignalledWave(const Expr& depth, double gravity) {
    const Expr celerity = sqrt(gravity * depth);
    const Expr still = substitute(celerity, {{"t", 0.0}});
    const Expr speed = 3 * celerity - 2 * still;
    program_ = Program({depth, 2 * (celerity - still), speed, derivative(speed, "t")}, {"t"});
  }

  struct Signal {
    double depth, velocity, speed, speed_rate;
  };

  [[nodiscard]] Signal sent_at(double time) const {
    std::array<double, 4> values{};
    program_(&time, values.data());
    return {values[0], values[1], values[2], values[3]};
  }

  /// Solves distance = travel speed(time - travel), by Newton's method inside a bracket.
  [[nodiscard]] Signal arriving(double distance, double time) const {
    constexpr int most_iterations = 200;
    // Newton's error after a step of this relative size is round-off.
    constexpr double last_step = 1e-9;
    double low = distance < 0 ? -for_ever : 0;
    double high = distance < 0 ? 0 : for_ever;
    double travel = distance / sent_at(time).speed;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      const Signal signal = sent_at(time - travel);
      const double excess = travel * signal.speed - distance;
      const double step = -excess / (signal.speed - travel * signal.speed_rate);
      if (std::abs(step) <= last_step * std::abs(travel)) return sent_at(time - (travel + step));
      (excess < 0 ? low : high) = travel;
      if (travel + step > low && travel + step < high) {
        travel += step;
      } else {
        travel = std::isfinite(high - low) ? 0.5 * (low + high) : 2 * travel;
      }
    }
    return sent_at(std::nan(""));
  }

 private:
  Program program_;
};

void need_smooth_subcritical(const SignalledWave& wave, const Problem& problem) {
  constexpr int probes = 4099;
  const double length = problem.domain.right - problem.domain.left;
  const double first =
      problem.time.start - length / wave.arriving(length, problem.time.start).speed;
  for (int k = 0; k <= probes; ++k) {
    const auto signal = wave.sent_at(first + (problem.time.end - first) * k / probes);
    const double celerity = signal.speed - signal.velocity;
    need(std::abs(signal.velocity) < celerity &&
             length * signal.speed_rate < signal.speed * signal.speed,
         "a wave that is subcritical and does not break inside the domain");
  }
}

/// The celerity behind a front that a rarefaction from the state (u, c) reaches.
double front_celerity(const Problem& problem, double velocity, double celerity) {
  const std::string law = "a right end of type front, or with u = xdot and one law in h and u";
  const EndSpec& end = problem.right;
  const double invariant = velocity + 2 * celerity;
  if (is_only(end, "front")) {
    const auto froude = constant_argument(problem, end, "froude");
    need(froude && *froude > 0, "a constant, positive Froude number");
    return invariant / (*froude + 2);
  }
  const std::vector<Expr> laws = residuals(problem, end.law.equations, {"h", "u", "xdot"});
  need(laws.size() == 2 && !end.law.type && end.modes.empty() && end.states.empty(), law);
  const Program program(laws, {"h", "u", "xdot"});
  const auto residual = [&](double c, int which) {
    const double u = invariant - 2 * c;
    const std::array<double, 3> inputs{c * c / problem.system.gravity, u, u};
    std::array<double, 2> values{};
    program(inputs.data(), values.data());
    return values[which];
  };
  const auto kinematic = [&](int which) {
    return laws[which].uses("xdot") && residual(0.3 * celerity, which) == 0 &&
           residual(0.7 * celerity, which) == 0;
  };
  need(kinematic(0) != kinematic(1), law);
  const int dynamic = kinematic(0) ? 1 : 0;
  const double at_rest = residual(celerity, dynamic);
  const auto like_rest = [&](double c) { return residual(c, dynamic) * at_rest > 0; };
  const double thinnest = 1e-6 * celerity;
  need(!like_rest(thinnest), "a front that draws the fluid down");
  return bisect(like_rest, celerity, thinnest);
}

}  // namespace

Solution alpha_wave(const Problem& problem) {
  need_flat_frictionless_water(problem);
  const EndSpec& left = problem.left;
  const std::optional<Expr> depth = imposed(problem, left.law.equations, "h", {"t"});
  need(depth && !left.law.type && left.modes.empty() && left.states.empty(),
       "a left end with the one equation h = H(t)");
  double tracer = 1;
  if (problem.system.tracer && !left.law.if_incoming.empty()) {
    const std::optional<Expr> entering = imposed(problem, left.law.if_incoming, "phi", {});
    const std::optional<double> value = entering ? entering->constant() : std::nullopt;
    need(value.has_value(), "a constant phi as the left end's if_incoming");
    tracer = value.value_or(1);
  }
  const SignalledWave wave(*depth, problem.system.gravity);
  need_smooth_subcritical(wave, problem);

  const auto at = [wave, tracer, origin = problem.domain.left](double x, double t, State& fields) {
    const auto signal = wave.arriving(x - origin, t);
    fields = {signal.depth, signal.velocity, tracer};
  };
  const auto until = [&problem] {
    const auto initial = problem.initial.find("solution");
    need(initial != problem.initial.end() && initial->second.text == "alpha_wave",
         "solution = \"alpha_wave\" in [initial]");
    const EndSpec& right = problem.right;
    need(right.law.type && right.law.type->text == "nonreflecting" && right.modes.empty() &&
             right.law.if_incoming.empty(),
         "a nonreflecting right end");
    return for_ever;
  };
  return {at, until};
}

Solution lock_release_open(const Problem& problem) {
  need_flat_frictionless_water(problem);
  const Jump jump = initial_jump(problem);
  const State lock = jump.left;
  need(lock == jump.right && lock[0] > 0, "a uniform initial state");
  const double gravity = problem.system.gravity;
  const double celerity = std::sqrt(gravity * lock[0]);
  const double front = front_celerity(problem, lock[1], celerity);
  need(front > 0 && front <= celerity, "a front that draws the fluid down");

  // A fan centred on the gate has u - c = (x - gate)/t, between the lock and a uniform head.
  const auto at = [=, gate = problem.domain.right, start = problem.time.start](double x, double t,
                                                                               State& fields) {
    const double invariant = lock[1] + 2 * celerity;
    const double c = t > start ? (invariant - (x - gate) / (t - start)) / 3 : celerity;
    fields = lock;
    if (c >= celerity) return;
    const double local = std::max(c, front);
    fields[0] = local * local / gravity;
    fields[1] = invariant - 2 * local;
  };
  const auto until = [=, &problem] {
    need(holds_still(problem, problem.left, lock), "a fixed left end that leaves the lock still");
    if (is_only(problem.left, "nonreflecting") || lock[1] >= celerity) return for_ever;
    return problem.time.start + (problem.domain.right - problem.domain.left) / (celerity - lock[1]);
  };
  return {at, until};
}

}  // namespace brink::water
