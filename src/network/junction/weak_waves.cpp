// A junction's Riemann problem where the flow is smooth. A wave that leaves a reach brings what the
// cells extrapolate to,  l . (v - inside) = 0,  and the law sets those that enter. The difference
// v - inside is a truncation error, so neither the line nor where l is taken costs any order.

#include <algorithm>
#include <cmath>

#include "network/junction/problem.hpp"
#include "network/limits.hpp"

namespace brink::junction {
namespace {

class Constraints final : public Dae {
 public:
  Constraints(Problem& problem, const Choice& choice) : problem_(problem), choice_(choice) {}

  [[nodiscard]] int unknowns() const override { return problem_.law.unknowns; }
  [[nodiscard]] int constraints() const override { return choice_.algebraic; }
  void differential(const Vector& /*z*/, Matrix& /*mass*/, Vector& /*rate*/) override {}
  void algebraic(const Vector& z, Vector& residual, Matrix& jacobian) override {
    problem_.rows(std::span(choice_.picks).first(choice_.algebraic), z, residual, jacobian);
  }
  void algebraic_rate(const Vector& /*z*/, Vector& rate) override { rate.fill(0); }
  void scales(const Vector& z, Vector& scale) const override { problem_.scales(z, scale); }
  [[nodiscard]] bool affine() const override { return choice_.affine; }

 private:
  Problem& problem_;
  const Choice& choice_;
};

/// A law that mixes by the flows has no value until there are some. So where the states inside are
/// no start for Newton's method, `flowing` is tried: the last root, of any pattern.
bool solve_lines(Problem& problem, const Choice& choice, std::span<const Waves> waves,
                 const Vector& inside, const Vector flowing, Answer& answer) {
  const Law& law = problem.law;
  Constraints constraints(problem, choice);
  Equations equations(constraints, Closure::frozen, inside);
  equations.anchor = inside;
  int i = 0;
  for (int port = 0; port < law.ports(); ++port) {
    const OutwardWaves order = problem.arms[port].outward(waves[port], 0);
    for (int k = static_cast<std::uint8_t>(answer.pattern[port].level); k < order.size();
         ++k, ++i) {
      std::fill_n(equations.mass[i].begin(), law.unknowns, 0.0);
      problem.place(port, order.left(k), equations.mass[i]);
      equations.change[i] = 0;
    }
  }
  for (const Pick& one : std::span(choice.picks).subspan(choice.algebraic)) {
    Vector& row = equations.mass[i];
    double change = problem.step * one.row(problem.mode, problem.earlier, law.unknowns, row);
    for (int j = 0; j < law.unknowns; ++j) change += row[j] * (problem.anchor[j] - inside[j]);
    equations.change[i++] = change;
  }
  return std::ranges::any_of(std::array{&inside, &flowing}, [&](const Vector* start) {
    answer.z = *start;
    return problem.newton.solve(equations, answer.z) == Outcome::solved;
  });
}

bool is_weak(const Problem& problem, int port, const Vector& inside, const Vector& z) {
  const Arm& arm = problem.arms[port];
  State sizes{};
  double speed = 0;
  arm.port->system.end_scales(problem.variables(port, inside), sizes, speed);
  for (int m = 0, j = problem.law.offsets[port]; m < arm.port->waves; ++m, ++j) {
    if (!(std::abs(z[j] - inside[j]) <= weak_share * sizes[m])) return false;
  }
  return true;
}

}  // namespace

bool solve_weak(Problem& problem, std::span<Waves> waves, ChoiceCache& choices, Answer& answer) {
  constexpr int most_patterns = 3;
  const Law& law = problem.law;
  Vector inside = problem.anchor;
  Carriers carriers{};
  for (int port = 0; port < law.ports(); ++port) {
    const Arm& arm = problem.arms[port];
    if (arm.thin || answer.pattern[port].sonic || answer.pattern[port].dry) return false;
    problem.place(port, arm.curves().to_end(arm.site.inside, arm.site.at), inside);
    note_carriers(arm, waves[port], law.offsets[port], carriers);
  }
  for (int pass = 0; pass < most_patterns; ++pass) {
    const Choice& choice = choices(problem, answer.pattern, carriers);
    // An equation that rests might drive a shock into a supersonic outflow.
    const bool deaf = std::any_of(answer.pattern.begin(), answer.pattern.begin() + law.ports(),
                                  [](Flow flow) { return flow.level == 0; });
    if (!choice.complete() || (deaf && choice.any_rests) ||
        !solve_lines(problem, choice, waves, inside, pass == 0 ? problem.before : answer.z,
                     answer)) {
      return false;
    }
    bool holds = true;
    for (int port = 0; port < law.ports(); ++port) {
      const Arm& arm = problem.arms[port];
      const Frame at = problem.frame(port, answer.z);
      if (!is_weak(problem, port, inside, answer.z) ||
          !arm.port->system.find_waves(problem.variables(port, answer.z), at, waves[port])) {
        return false;
      }
      const std::int8_t level = entering(arm.outward(waves[port], at.speed));
      holds = holds && level == answer.pattern[port].level;
      answer.pattern[port].level = level;
    }
    if (holds) return !problem.unmet(choice.surplus, answer.z);
  }
  return false;
}

}  // namespace brink::junction
