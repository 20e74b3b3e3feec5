#pragma once

#include <array>
#include <functional>
#include <string>
#include <vector>

#include "ends/dice.hpp"

namespace brink::waves {

/// One number for each variable of a system.
using Values = std::array<double, 3>;

/// A problem is posed in the end's frame: the end rests at 0, the domain starts as [0, 1], and the
/// states are near 1. The case is that problem set in motion, perhaps mirrored, and in other units.
struct Frame {
  int inward = 1;         ///< 1 at the left end, -1 at the right.
  double drift = 0;       ///< The end's inward speed, in the unit of speed.
  bool far_moves = true;  ///< Whether the far end keeps its distance, or stands still.
  double length = 1;
  double speed = 1;
  double density = 1;  ///< Or the unit of a depth, an area or a scalar.

  /// Between the end's frame and the case.
  [[nodiscard]] double case_time(double time) const { return time * length / speed; }
  [[nodiscard]] double case_velocity(double u) const { return inward * (u + drift) * speed; }
  [[nodiscard]] double first_x(double distance) const;
  [[nodiscard]] double distance(double x, double time) const;
};

/// Either end, at rest. Half of the frames have units far from 1.
Frame draw_frame(Dice& dice);

/// The table of an end, in the case's units.
struct Law {
  std::string type{};
  std::string keys{};  ///< Lines of TOML.
  std::vector<std::string> equations{};
  std::vector<std::string> if_incoming{};
};

/// The initial fields, in the case's units, from the previous piece up to a distance from the end.
struct Piece {
  double until = 0;
  Values fields{};
};

struct WaveProblem {
  std::string family{};
  std::string kind{};    ///< Of system.
  std::string system{};  ///< Lines of TOML.
  std::string preset{};
  Frame frame{};
  std::vector<std::string> fields{};
  /// On the whole line. The pieces beyond the end would make the same wave as its law does.
  std::vector<Piece> initial{};
  Law law{};
  Law far{.type = "nonreflecting"};

  double birth = 0;  ///< When the wave starts at the end. Times are in the end's frame.
  double life = 0;   ///< From then to the end of the run.
  double reach = 0;  ///< How far the fastest signal goes in the run.

  /// The case's conserved variables at distance/(time - birth).
  std::function<Values(double)> exact{};
  /// From conserved variables to those whose errors count, and the jump in each of those.
  std::function<Values(const Values&)> measured{};
  Values jump{};
};

/// The slowest wave that is posed, as a share of the fastest signal. A slower one would cross too
/// few cells to show whether it had entered.
constexpr double least_wave_speed = 0.04;

/// The speed that sets the length of a run: that of the fastest wave, but at least a fifth of the
/// fastest signal's, which bounds the steps.
double pace(double fastest_wave, double fastest_signal);

/// Ends the run when a wave at that pace has crossed half to three quarters of the domain. The
/// drift and the birth must be set.
void schedule(WaveProblem& problem, double fastest_wave, double fastest_signal, Dice& dice);

/// Makes an end move with the frame, if that drifts.
Law moving(Law law, const Frame& frame);

/// A complete case file.
std::string case_text(const WaveProblem& problem, int cells);

/// The control: the same waves inside a domain that goes on past the end, in cells of the same
/// size.
std::string control_text(const WaveProblem& problem, int cells);

}  // namespace brink::waves
