#pragma once

#include "network/junction/law.hpp"

namespace brink::junction {

/// What the waves do at one port. They are counted outwards, as WaveCurves does.
struct Flow {
  std::int8_t level = 0;  ///< How many enter the reach.
  bool sonic = false;     ///< Whether the last of them is a fan across the port, with no equation.
  bool dry = false;       ///< Whether no fluid is there.

  bool operator==(const Flow&) const = default;
};
using Pattern = std::array<Flow, max_unknowns>;

/// For each wave of each port, from that port's offset: the variable that it carries, or -1.
using Carriers = std::array<std::int8_t, max_unknowns>;
/// In place of -1, for a wave that is known to be a contact. It changes several variables.
inline constexpr std::int8_t shared_contact = -2;

/// One equation: a formula, less another if it joins two ports of a same().
struct Pick {
  std::int16_t clause;
  std::int16_t formula;
  std::int16_t minus = -1;
  std::int16_t mixes = -1;  ///< If it is there for the contacts, one of them, as in Carriers.

  /// Writes the gradient by the n unknowns, and returns the residual.
  double row(const Mode& mode, const Outputs& outputs, int n, Vector& gradient) const;
  [[nodiscard]] unsigned unknowns(const Mode& mode) const;
};

/// The equations that apply to a Pattern: one for each wave that enters, each state, and xdot.
struct Choice {
  /// Each equation in turn is taken if it can be matched to something that is still undetermined,
  /// and that it involves. So one on a tracer rests while no tracer enters.
  Choice(const Law& law, const Mode& mode, const Pattern& pattern, const Carriers& carriers);
  Choice() = default;

  std::vector<Pick> picks;  ///< The algebraic ones first.
  int algebraic = 0;
  bool affine = true;
  int wanted = 0;             ///< If there are fewer picks, the pattern cannot be solved for.
  std::vector<Pick> surplus;  ///< Of `equations`, and left out. They must hold all the same.
  bool any_rests = false;     ///< Whether one that is left out could drive a sound wave in.

  [[nodiscard]] bool complete() const { return std::ssize(picks) == wanted; }
};

}  // namespace brink::junction
