#pragma once

#include "brink/base/quadrature.hpp"
#include "brink/solver/case.hpp"

namespace brink {

/// The built-in solution `name` at one time, with the constants that it reads from the case. It
/// writes the fields in the order of Names::fields, with u and phi 0 where there is no fluid, and
/// is thread-safe. Throws InputError if the case does not define such a solution.
Profile builtin_solution(const Text& name, const Case& problem, double time);

/// The last time at which the built-in solution solves the case, which may be infinite. Throws
/// InputError if the case's initial state or ends contradict it from the start.
double builtin_solution_until(const Text& name, const Case& problem);

}  // namespace brink
