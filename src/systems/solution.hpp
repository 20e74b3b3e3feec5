#pragma once

#include <functional>
#include <limits>

#include "brink/base/small.hpp"
#include "brink/formula/parser.hpp"
#include "brink/internal/cells/domain.hpp"
#include "brink/systems/end_spec.hpp"
#include "brink/systems/system_spec.hpp"

/// What the built-in solutions share.
namespace brink::solutions {

inline constexpr double for_ever = std::numeric_limits<double>::infinity();

/// The parts of a case from which a solution takes its constants.
struct Problem {
  const Scope& scope;
  const SystemSpec& system;
  const Domain& domain;
  const std::map<std::string, Text>& initial;
  const EndSpec& left;
  const EndSpec& right;
  struct {
    double start, end;
  } time;
};

struct Solution {
  std::function<void(double x, double t, State& fields)> at;
  /// Checks what `at` did not need of the case, and gives the last time at which `at` solves it.
  std::function<double()> until;
};

/// What a solution needs of a case, and did not find. It completes "it needs ...".
struct Unmet {
  std::string need;
};
void need(bool holds, const std::string& what);

/// Whether the end has this type, and no equations, modes or states.
bool is_only(const EndSpec& end, const std::string& type);
/// The value of a type's key, where it is a constant.
std::optional<double> constant_argument(const Problem& problem, const EndSpec& end,
                                        const std::string& key);
/// The residuals of algebraic equations in `variables` alone; empty if any is not one.
std::vector<Expr> residuals(const Problem& problem, const std::vector<Text>& equations,
                            const std::vector<std::string>& variables);

/// The point between `inside` and `outside` where `holds` stops holding, to the last bit.
double bisect(const std::function<bool(double)>& holds, double inside, double outside);

}  // namespace brink::solutions
