#pragma once

#include <map>
#include <string>

#include "brink/solver/simulation.hpp"

namespace brink {

/// Field name to error.
using FieldErrors = std::map<std::string, double>;

/// A field is left out where it is not defined: u and phi where the exact depth is 0.
struct Errors {
  FieldErrors domain{};  ///< The mean over cells of the distance from the exact cell average.
  FieldErrors left{};    ///< The distance of the end's value from the exact one.
  FieldErrors right{};
};

/// Collective. Throws InputError if the case's [exact] table is faulty; does nothing without one.
void check_exact(const Simulation& simulation);

/// Whether the case has [exact], and that still solves it at the present time.
bool exact_holds(const Simulation& simulation);

/// What to tell the user if the case's [exact] stops holding before time.end; otherwise empty.
std::string exact_notice(const Case& problem);

/// Collective. The errors at the present time; none unless exact_holds(). Throws RunError where the
/// exact solution is not finite.
Errors exact_errors(const Simulation& simulation);

}  // namespace brink
