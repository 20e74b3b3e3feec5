#pragma once

#include "brink/solver/case.hpp"
#include "brink/systems/system.hpp"

namespace brink {

/// The scheme as it will run on a case, which may not allow all that was asked for.
struct Plan {
  /// Throws InputError.
  Plan(const Case& problem, const System& system);

  Scheme scheme;
  bool periodic = false;
  bool one_pass = false;  ///< Whether a step reads and writes the cells only once.
  int buffers = 2;        ///< Copies of the cells.
  int halo = 2;
  int least_cells = 4;  ///< On a rank.
  std::vector<std::string> notices;
};

}  // namespace brink
