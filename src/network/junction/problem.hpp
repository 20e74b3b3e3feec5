#pragma once

#include "dae/newton.hpp"
#include "network/junction/pattern.hpp"
#include "network/port.hpp"
#include "systems/point_programs.hpp"

namespace brink::junction {

/// A wave that carries a variable has a direction unless it is slower than this share of the
/// fastest. Any more would let a tracer through unmixed, and so not conserve it.
inline constexpr double still_share = 1e-12;

/// Whether a stored state is too thin to pass through a junction.
inline bool is_dry(const System& system, const State& stored) {
  return system.thin(stored) || (system.film && system.film->is_thin(stored, films_that_flow));
}

/// One port of a Problem.
struct Arm {
  const Port* port = nullptr;
  const PortView* view = nullptr;
  Site site{};  ///< Its waves are those of the state inside only for a search.
  bool thin = false;

  [[nodiscard]] const WaveCurves& curves() const { return *port->curves; }
  /// is_dry(), of wave variables.
  [[nodiscard]] bool holds_nothing(const State& w) const {
    const System& system = port->system;
    return (system.wetting != nullptr || system.film) &&
           is_dry(system, system.from_end(curves().to_end(w, site.at), site.at));
  }
  [[nodiscard]] OutwardWaves outward(const Waves& waves, double speed) const {
    return {waves, port->waves, port->outward, speed};
  }
};

/// A junction's Riemann problem at one stage: the states that obey its law, and that the states
/// inside its reaches lead to by waves which all move away from it.
struct Problem {
  const Law& law;
  const Mode& mode;
  std::span<Arm> arms;
  Newton& newton;
  Inputs inputs;  ///< But for the unknowns.
  Vector before;  ///< The unknowns a moment ago.

  /// A differential equation  B z' = b  has become  B (z - anchor) = step b,  with B and b among
  /// the outputs `earlier`.
  Vector anchor;
  double step;
  const Outputs& earlier;

  [[nodiscard]] double speed(const Vector& z) const { return law.moves ? z[law.unknowns - 1] : 0; }
  /// The port's frame at that speed.
  [[nodiscard]] Frame frame(int port, const Vector& z) const;
  [[nodiscard]] State variables(int port, const Vector& z) const;
  void place(int port, const State& v, Vector& z) const;
  void evaluate(const Vector& z, Outputs& outputs);
  /// The residuals of `picks` and their gradients.
  void rows(std::span<const Pick> picks, const Vector& z, Vector& residual, Matrix& gradient);
  [[nodiscard]] double residual(const Pick& pick, const Vector& z);
  /// The first of them that does not hold at z, to within what tracing waves allows.
  [[nodiscard]] std::optional<Pick> unmet(std::span<const Pick> picks, const Vector& z);
  void scales(const Vector& z, Vector& scale) const;
};

/// The answer to a Problem.
struct Answer {
  Vector z{};
  Pattern pattern{};
};

/// The last Choice, which seldom changes.
class ChoiceCache {
 public:
  const Choice& operator()(const Problem& problem, const Pattern& pattern,
                           const Carriers& carriers);

 private:
  const Mode* mode_ = nullptr;
  Pattern pattern_{};
  Carriers carriers_{};
  Choice choice_;
};

/// In weak_waves.cpp. Solves it if all its waves are weak, so that their curves are lines. `waves`
/// are each port's at `before`, and become those of the answer.
bool solve_weak(Problem& problem, std::span<Waves> waves, ChoiceCache& choices, Answer& answer);

/// In search.cpp. Solves it with shocks, fans and dry ground. `answer` brings the last pattern.
bool search(Problem& problem, Answer& answer);

/// In diagnosis.cpp. Why search() failed.
std::string explain(Problem& problem, int mode, std::span<const std::string> reaches);

void note_carriers(const Arm& arm, const Waves& waves, int offset, Carriers& carriers);
/// How many of the waves clearly enter.
std::int8_t entering(const OutwardWaves& waves);

}  // namespace brink::junction
