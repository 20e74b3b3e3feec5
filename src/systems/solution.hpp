#pragma once

#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "brink/base/small.hpp"
#include "brink/solver/case.hpp"

/// What the built-in solutions share.
namespace brink::solutions {

inline constexpr double for_ever = std::numeric_limits<double>::infinity();

struct Solution {
  std::function<void(double x, double t, State& fields)> at;
  /// Checks what `at` did not need of the case, and gives the last time at which `at` solves it.
  std::function<double()> until;
};

Solution alpha_wave(const Case& problem);
Solution lock_release_open(const Case& problem);
Solution riemann(const Case& problem);
Solution steady_channel(const Case& problem);

/// What a solution needs of a case, and did not find. It completes "it needs ...".
struct Unmet {
  std::string need;
};
void need(bool holds, const std::string& what);
void need_flat_frictionless_water(const Case& problem);

/// h, u and perhaps phi, or rho, u, p.
std::vector<std::string> flow_fields(const Case& problem);

/// An initial state that is constant on either side of at most one jump.
struct Jump {
  double x = 0;  ///< The right end, where the state is uniform.
  State left{};
  State right{};
};
Jump initial_jump(const Case& problem);

/// Whether the end has this type, and no equations, modes or states.
bool is_only(const EndSpec& end, const std::string& type);
/// The value of a type's key, where it is a constant.
std::optional<double> constant_argument(const Case& problem, const EndSpec& end,
                                        const std::string& key);
/// The residuals of algebraic equations in `variables` alone; empty if any is not one.
std::vector<Expr> residuals(const Case& problem, const std::vector<Text>& equations,
                            const std::vector<std::string>& variables);
/// Whether the end stays put and leaves a uniform state beside it undisturbed.
bool holds_still(const Case& problem, const EndSpec& end, const State& fields);

/// The point between `inside` and `outside` where `holds` stops holding, to the last bit.
double bisect(const std::function<bool(double)>& holds, double inside, double outside);

}  // namespace brink::solutions
