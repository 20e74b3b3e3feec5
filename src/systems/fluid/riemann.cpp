// The exact Riemann solution of shallow water or of a polytropic gas. Shallow water is the gas with
// density h, pressure g h^2/2 and gamma 2, but for its shocks, which lose energy.

#include <algorithm>
#include <cmath>

#include "systems/fluid/riemann.hpp"

namespace brink::solutions {
namespace {

struct Gas {
  double density = 0;
  double velocity = 0;
  double pressure = 0;
  double tracer = 0;
};

/// The wave between one initial state and the middle. It is written as the right-hand one; the
/// left-hand one is its mirror image.
class Wave {
 public:
  Wave(const Gas& ahead, double gamma, bool water)
      : ahead_(ahead),
        gamma_(gamma),
        water_(water),
        sound_(empty() ? 0 : std::sqrt(gamma * ahead.pressure / ahead.density)) {}

  [[nodiscard]] bool empty() const { return ahead_.density == 0; }

  /// The state behind the wave, for a pressure there.
  [[nodiscard]] Gas behind(double pressure) const {
    const double ratio = pressure / ahead_.pressure;
    Gas gas{ahead_.density * std::pow(ratio, 1 / gamma_), ahead_.velocity, pressure, ahead_.tracer};
    if (ratio <= 1) {
      gas.velocity += 2 * sound_ / (gamma_ - 1) * (std::pow(ratio, 0.5 - 0.5 / gamma_) - 1);
      return gas;
    }
    const double mu = (gamma_ - 1) / (gamma_ + 1);
    if (!water_) gas.density = ahead_.density * (ratio + mu) / (mu * ratio + 1);
    gas.velocity += (pressure - ahead_.pressure) / mass_flux(pressure);
    return gas;
  }

  void settle(double pressure) {
    if (empty()) return;
    middle_ = behind(pressure);
    shock = pressure > ahead_.pressure;
    head = ahead_.velocity + (shock ? mass_flux(pressure) / ahead_.density : sound_);
    const double sound = sound_ + 0.5 * (gamma_ - 1) * (middle_.velocity - ahead_.velocity);
    tail = shock ? head : middle_.velocity + sound;
  }

  [[nodiscard]] const Gas& middle() const { return middle_; }

  /// The state on the ray x/t = `ray`, on this side of the contact.
  [[nodiscard]] Gas at(double ray) const {
    if (empty() || ray >= head) return ahead_;
    if (ray <= tail) return middle_;
    const double sound =
        std::max(0.0, (2 * sound_ + (gamma_ - 1) * (ray - ahead_.velocity)) / (gamma_ + 1));
    const double thinning = std::pow(sound / sound_, 2 / (gamma_ - 1));
    return {ahead_.density * thinning, ray - sound, ahead_.pressure * std::pow(thinning, gamma_),
            ahead_.tracer};
  }

  bool shock = false;
  double head = 0;  ///< The speeds of the wave's edges.
  double tail = 0;

 private:
  /// Through a shock, in forms that stay accurate as it weakens.
  [[nodiscard]] double mass_flux(double pressure) const {
    if (water_) {
      const double deepening = std::sqrt(pressure / ahead_.pressure);
      return ahead_.density * sound_ * std::sqrt(0.5 * deepening * (deepening + 1));
    }
    return std::sqrt(0.5 * ahead_.density *
                     ((gamma_ + 1) * pressure + (gamma_ - 1) * ahead_.pressure));
  }

  Gas ahead_;
  double gamma_;
  bool water_;
  double sound_;
  Gas middle_{};
};

class RiemannSolution {
 public:
  RiemannSolution(const SystemSpec& system, const Jump& jump)
      : water_(system.name == "shallow_water"),
        left_(wave(system, jump.left, -1)),
        right_(wave(system, jump.right, 1)) {
    const auto converging = [&](double pressure) {
      return left_.behind(pressure).velocity + right_.behind(pressure).velocity < 0;
    };
    double pressure = 0;
    if (!left_.empty() && !right_.empty() && converging(0)) {
      double high = 1;
      while (converging(high)) high *= 2;
      pressure = bisect(converging, 0, high);
    }
    left_.settle(pressure);
    right_.settle(pressure);
    contact_ = right_.empty() ? for_ever : left_.empty() ? -for_ever : right_.middle().velocity;
  }

  [[nodiscard]] State at(double ray) const {
    const bool on_left = right_.empty() || ray < contact_;
    const Gas gas = on_left ? left_.at(-ray) : right_.at(ray);
    if (gas.density == 0) return {};
    return {gas.density, on_left ? -gas.velocity : gas.velocity,
            water_ ? gas.tracer : gas.pressure};
  }

  /// The greatest speed, in the direction `outward`, of any wave, or of any shock.
  [[nodiscard]] double fastest(double outward, bool only_shocks) const {
    double speed = 0;
    for (const auto& [one, sign] : {std::pair{&left_, -outward}, std::pair{&right_, outward}}) {
      if (one->empty() || (only_shocks && !one->shock)) continue;
      speed = std::max({speed, sign * one->head, sign * one->tail});
    }
    return speed;
  }

 private:
  [[nodiscard]] Wave wave(const SystemSpec& system, const State& fields, double sign) const {
    const double pressure = water_ ? 0.5 * system.gravity * fields[0] * fields[0] : fields[2];
    need(fields[0] == 0 || (fields[0] > 0 && pressure > 0), "a physical initial state");
    return {{fields[0], sign * fields[1], pressure, fields[2]}, water_ ? 2 : system.gamma, water_};
  }

  bool water_;
  Wave left_;
  Wave right_;
  double contact_ = 0;
};

/// A fan that runs over dry ground clears a barrier while it is supercritical and has the energy
/// for critical flow on the crest. Returns the slowest ray on which that holds.
double slowest_overflow(const RiemannSolution& solution, double outward, double gravity,
                        double height) {
  const auto clears = [&](double ray) {
    const State fields = solution.at(outward * ray);
    const double h = fields[0];
    const double u = outward * fields[1];
    return u * u > gravity * h &&
           0.5 * u * u + gravity * (h - height) > 1.5 * std::cbrt(std::pow(gravity * u * h, 2));
  };
  const double tip = solution.fastest(outward, false);
  constexpr double just_wet = 1 - 1e-9;
  return clears(just_wet * tip) ? bisect(clears, just_wet * tip, 0) : tip;
}

/// The speed of the first signal that an end would send back. Fans and contacts pass a
/// nonreflecting end unchanged; a shock changes the invariant that enters there.
double first_reflected(const Problem& problem, const RiemannSolution& solution, const EndSpec& end,
                       const State& beside, double outward) {
  need(holds_still(problem, end, beside), "fixed ends that leave the initial states undisturbed");
  if (is_only(end, "barrier") && beside[0] == 0) {
    return slowest_overflow(solution, outward, problem.system.gravity,
                            constant_argument(problem, end, "height").value_or(for_ever));
  }
  return solution.fastest(outward, is_only(end, "nonreflecting"));
}

}  // namespace

Solution riemann(const Problem& problem) {
  if (problem.system.own || problem.system.name != "euler") {
    need(problem.system.name == "shallow_water", "the shallow_water or the euler system");
    need_flat_frictionless_water(problem);
  }
  const Jump jump = initial_jump(problem);
  need(jump.left != jump.right, "an initial state with a jump inside the domain");
  const RiemannSolution solution(problem.system, jump);
  const double start = problem.time.start;

  const auto at = [=](double x, double t, State& fields) {
    if (t > start) {
      fields = solution.at((x - jump.x) / (t - start));
    } else {
      fields = x < jump.x ? jump.left : jump.right;
    }
  };
  const auto until = [=, &problem] {
    const double leftward = first_reflected(problem, solution, problem.left, jump.left, -1);
    const double rightward = first_reflected(problem, solution, problem.right, jump.right, 1);
    return start + std::min(leftward > 0 ? (jump.x - problem.domain.left) / leftward : for_ever,
                            rightward > 0 ? (problem.domain.right - jump.x) / rightward : for_ever);
  };
  return {at, until};
}

}  // namespace brink::solutions
