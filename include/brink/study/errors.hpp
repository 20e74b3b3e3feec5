#pragma once

#include <map>
#include <string>

#include "brink/solver/simulation.hpp"

namespace brink {

/// Field name to error.
using FieldErrors = std::map<std::string, double>;

struct Errors {
  FieldErrors domain{};  ///< The mean over cells of the distance from the exact cell average.
  FieldErrors left{};    ///< The distance of the end's value from the exact one.
  FieldErrors right{};
};

/// Collective. Throws InputError if the case's [exact] table is faulty; does nothing without one.
void check_exact(const Simulation& simulation);

/// Collective. The errors at the present time, for a case that has [exact].
Errors exact_errors(const Simulation& simulation);

}  // namespace brink
