#pragma once

#include "brink/solver/case.hpp"
#include "network/reach.hpp"

namespace brink {

/// The scheme as it will run on a case, which may not allow all that was asked for.
struct Plan : ReachScheme {
  /// Throws InputError.
  Plan(const Case& problem, const System& system);

  bool one_pass = false;  ///< Whether a step reads and writes the cells only once.
  int least_cells = 4;    ///< On a rank.
  std::vector<std::string> notices;
};

}  // namespace brink
