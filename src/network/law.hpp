#pragma once

#include "brink/formula/program.hpp"
#include "systems/modes.hpp"

namespace brink {

inline constexpr int max_equations = 32;  ///< Of one mode, with if_incoming. One bit each.

bool mentions_xdot(const Equation& equation, const std::vector<Expr>& rates);

/// Parses an end's equations and expands its types. Throws InputError.
Modes read_modes(const EndSpec& spec, Side side, const System& system, const Scope& scope,
                 Place switch_waves_at);

/// Where each value lies among the inputs of a Law's programs. The unknowns come first: the end
/// variables, the states and, if the end can move, xdot.
struct Slots {
  static constexpr int x = max_unknowns;
  static constexpr int t = x + 1;
  static constexpr int scale = x + 2;
  static constexpr int scale_rate = x + 3;
  static constexpr int first_datum = x + 4;  ///< The Datum under the end where the step began.
  static constexpr int rising = x + 5;       ///< 1 if v[0] is measured from that one, else 0.
  /// The gradient of conserved variable m is `weight` times its end value, plus `sums + m`.
  static constexpr int weight = x + 6;
  static constexpr int inner_x = weight + 1;
  static constexpr int sums = weight + 2;
  static constexpr int inner = sums + max_fields;
  /// Added to a slot from `weight` on, gives that of its rate of change.
  static constexpr int to_rate = inner + max_fields - weight;
  static constexpr int count = weight + 2 * to_rate;
};
using LawInputs = std::array<double, Slots::count>;

/// A gradient by the n unknowns, and then a value.
using Row = std::array<double, max_unknowns + 1>;

struct CompiledEquation {
  /// Algebraic: the Jacobian's row, then the residual. Differential: B's row, then b.
  Program row;
  /// Algebraic: the residual's rate at fixed unknowns. Differential: the gradient of b.
  Program change;
  bool differential = false;
  bool affine = false;             ///< In the unknowns.
  bool affine_as_written = false;  ///< In the fields, the states and xdot.
  bool uses_extras = false;        ///< Whether it involves a state or xdot.
  unsigned variables = 0;          ///< One bit for each end variable that it involves.
  Location where{};
};

struct CompiledMode {
  Mode source;
  std::vector<CompiledEquation> equations{};  ///< Those that always apply, then if_incoming.
  int always = 0;
  int closes = 0;  ///< The waves that those close, after xdot and the states have had theirs.
  bool moves = false;
  Program margins{};
};

/// An end's modes, compiled for its unknowns with exact Jacobians.
struct Law {
  /// Throws InputError.
  Law(const Modes& formulas, Side side, const System& system);

  Side side;
  std::vector<CompiledMode> modes;
  std::vector<std::string> states;
  int start;
  int waves;
  int unknowns = 0;
  bool moves = false;  ///< Then xdot is the last unknown.
  bool equations_read_cells = false;
  bool equations_read_inner = false;  ///< By inner(), rather than only by dx().
  bool reads_cells = false;           ///< In the equations or the switches.
  Program fields;  ///< For each field, its gradient by the unknowns and then its value.

  /// "the right end", and its mode where it has several.
  [[nodiscard]] std::string describe(int mode) const;
};

}  // namespace brink
