#pragma once

#include <string>
#include <vector>

#include "brink/systems/end_spec.hpp"
#include "brink/systems/system.hpp"

/// An end's law as formulas. Their variables are the fields, the states, x, t and xdot, with
/// "dx:NAME" for a field's gradient, "inner:NAME" for the nearest cell and "dt:K" for the rate of
/// the K-th of Modes::rates.
namespace brink {

struct Equation {
  Expr residual;
  Location where;
};

struct Switch {
  Expr margin;  ///< Positive where the end must switch.
  int to;
  Location where;
  bool built_in;
};

/// The modes of a type whose law gives way to the flow. The end takes whichever fits.
struct Regimes {
  int held = 0;   ///< The law applies.
  int sonic = 0;  ///< The outflow chokes.
  int swept = 0;  ///< The outflow sweeps the law's wave away.
  /// The inflow would outrun its waves. Only this mode has other equations than the first.
  std::optional<int> choked_inflow{};
};

/// What a type needs of the place where its end starts.
struct Premise {
  Expr positive;  ///< It is tested if it has only x and t.
  std::string otherwise;
  Location where;
};

struct Mode {
  std::string name{};
  Location where{};
  std::vector<Equation> equations{};
  std::vector<Equation> if_incoming{};
  std::vector<Switch> switches{};
  bool transparent = false;  ///< Whether waves may enter with no equation.
  bool open = false;         ///< Whether the domain goes on outside.
  std::optional<Regimes> regimes{};
  std::string hint{};  ///< For a type whose equations fail, in place of advice on editing them.
  std::optional<Premise> premise{};
  /// Where a type's own switches keep its equations matched to the waves: how many it closes.
  std::optional<int> follows_flow{};
};

struct Modes {
  std::vector<Mode> modes;
  int start = 0;
  std::vector<std::string> states;
  std::vector<Expr> rates;
};

inline const char* side_name(Side side) { return side == left_side ? "left" : "right"; }
inline double outward_sign(Side side) { return side == left_side ? -1 : 1; }
inline Expr inner_value(const std::string& name) { return Expr::variable("inner:" + name); }

inline std::string rate_name(std::size_t k) { return "dt:" + std::to_string(k); }

}  // namespace brink
