// One equation. The solution for a value at an end is that of the Riemann problem between the value
// and the state inside, cut off at the end (Bardos, le Roux and Nedelec 1979).

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "ends/families.hpp"
#include "ends/osher.hpp"

namespace brink::waves {
namespace {

/// A flux of s from `least` to 1, with its formula and that of its slope.
struct ScalarFlux {
  const char* kind;
  double (*value)(double);
  const char* formula;
  const char* slope;  ///< Null if the flux is not convex; the case then gives bounds on the speed.
  double least;
};

constexpr ScalarFlux burgers{"Burgers", [](double s) { return s * s / 2; }, "s^2/2", "s", -1};
constexpr ScalarFlux traffic{"traffic", [](double s) { return s * (1 - s); }, "s*(1 - s)",
                             "(1 - 2*s)", 0};
constexpr ScalarFlux buckley_leverett{
    "Buckley-Leverett", [](double s) { return s * s / (s * s + (1 - s) * (1 - s) / 2); },
    "s^2/(s^2 + (1 - s)^2/2)", nullptr, 0};
/// Its slope lies between 0 and this.
constexpr double buckley_leverett_speed = 2.1;

/// The equation in the end's frame:  s_t + (direction f(s) - drift s)_x = 0.
struct ScalarSystem {
  ScalarFlux flux;
  int direction;
  Frame frame;

  double operator()(double s) const { return direction * flux.value(s) - frame.drift * s; }

  [[nodiscard]] double fastest_signal(double a, double b) const {
    if (flux.slope == nullptr) {
      return std::max(std::abs(frame.drift),
                      std::abs(direction * buckley_leverett_speed - frame.drift));
    }
    // Central differences are exact for a parabola.
    return std::max(std::abs((*this)(a + 0.5) - (*this)(a - 0.5)),
                    std::abs((*this)(b + 0.5) - (*this)(b - 0.5)));
  }

  [[nodiscard]] std::string table(bool has_speeds) const {
    const double speed = frame.inward * direction * frame.speed;
    std::string text = fmt::format(
        "name = 'custom'\nconserved = ['w']\ndefine = {{ s = 'w/{}' }}\nflux = ['{}*{}']\n",
        frame.density, speed * frame.density, flux.formula);
    if (flux.slope == nullptr) {
      const double bound = buckley_leverett_speed * speed;
      text += fmt::format("speeds = [{}, {}]\n", std::min(0.0, bound), std::max(0.0, bound));
    } else if (has_speeds) {
      text += fmt::format("speeds = ['{0}*{1}', '{0}*{1}']\n", speed, flux.slope);
    }
    return text;
  }

  /// A parabolic flux vanishes at 0 and at one more value. A wall takes the one whose wave enters.
  [[nodiscard]] std::optional<double> wall_value(double inner) const {
    const double curvature = ((*this)(1) + (*this)(-1)) / 2;
    for (const double root : {0.0, 1 - (*this)(1) / curvature}) {
      const bool fits = root >= flux.least && std::abs(root - inner) > 1e-3;
      if (fits && ScalarRiemann(*this, root, inner).slowest() >= 0) return root;
    }
    return std::nullopt;
  }
};

/// A weak or a strong step from `inner`. Some are to the ends of the range, such as an empty road.
double draw_scalar_value(const ScalarFlux& flux, double inner, Dice& dice) {
  const double kind = dice.between(0, 1);
  const int sign = dice.sign();
  if (kind < 0.2) return std::clamp(inner + sign * dice.magnitude(1e-3, 1e-2), flux.least, 1.0);
  if (kind < 0.35) return sign > 0 ? 1 : flux.least;
  return dice.between(flux.least, 1);
}

bool belongs(ScalarFamily family, const ScalarRiemann& solution, double margin) {
  if (family == ScalarFamily::leaves) return solution.fastest() < -margin;
  if (family == ScalarFamily::enters) return solution.slowest() > margin;
  if (solution.fastest() < margin) return false;
  // A shock that almost stands at the end is no fair part of a wave that enters in part.
  const double beside = std::abs(solution.at(margin) - solution.at(-margin));
  const double within = std::abs(solution.at(margin) - solution.at(2 * solution.fastest()));
  return family == ScalarFamily::wall || (solution.slowest() < margin && beside < within);
}

}  // namespace

std::optional<WaveProblem> try_scalar(ScalarFamily family, Dice& dice) {
  const bool wall = family == ScalarFamily::wall;
  const ScalarFlux flux = wall ? dice.one_of({burgers, traffic, traffic})
                               : dice.one_of({burgers, traffic, buckley_leverett});
  ScalarSystem system{flux, dice.sign(), draw_frame(dice)};
  if (dice.chance(0.35)) system.frame.drift = dice.between(-0.7, 0.7);
  const Frame frame = system.frame;

  const double inner = dice.chance(0.1) ? 0 : dice.between(flux.least, 1);
  const std::optional<double> outer =
      wall ? system.wall_value(inner) : draw_scalar_value(flux, inner, dice);
  if (!outer || std::abs(*outer - inner) < 1e-3) return std::nullopt;
  const ScalarRiemann solution(system, *outer, inner);
  const double signal = system.fastest_signal(*outer, inner);
  if (!belongs(family, solution, least_wave_speed * signal)) return std::nullopt;

  WaveProblem problem{
      .kind = flux.kind,
      .system = system.table(dice.chance(0.5)),
      .frame = frame,
      .fields = {"w"},
      .initial = {{0, {*outer * frame.density}},
                  {std::numeric_limits<double>::infinity(), {inner * frame.density}}}};
  schedule(problem, solution.fastest(), signal, dice);

  const std::string equation = fmt::format("w = {}", *outer * frame.density);
  Law law{.if_incoming = {equation}};
  if (family == ScalarFamily::enters && dice.chance(0.5)) law = {.equations = {equation}};
  if (wall) law = {.type = "wall"};
  problem.law = moving(law, frame);
  if (dice.chance(0.3))
    problem.far = {.if_incoming = {fmt::format("w = {}", inner * frame.density)}};

  problem.exact = [solution, frame](double speed) {
    return Values{solution.at(speed) * frame.density};
  };
  problem.measured = [](const Values& conserved) { return conserved; };
  const double end = family == ScalarFamily::leaves ? *outer : solution.at(0);
  problem.jump = {std::abs(end - inner) * frame.density};
  return problem;
}

}  // namespace brink::waves
