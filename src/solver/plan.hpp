#pragma once

#include "brink/solver/case.hpp"
#include "network/reach.hpp"

namespace brink {

/// What a case's systems and laws ask of its scheme.
struct PlanNeeds {
  bool periodic = false;
  bool predicts = true;
  bool fuses = false;  ///< Whether two Runge-Kutta stages may be taken in one pass.
  bool reads_cells = false;
  bool reads_inner = false;
  std::string moves_over{};     ///< The datum that an end moves over, if any.
  bool may_have_shore = false;  ///< Whether that end may be a dry one.
  std::vector<std::string> notices{};
};

/// The scheme as it will run on a case, which may not allow all that was asked for.
struct Plan : ReachScheme {
  /// For a single domain. Throws InputError.
  Plan(const Case& problem, const System& system);
  Plan(const Case& problem, const PlanNeeds& needs);

  bool one_pass = false;  ///< Whether a step reads and writes the cells only once.
  int least_cells = 4;    ///< On a rank.
  std::vector<std::string> notices;
};

/// Throws InputError if the scheme is one that cannot adapt its grid.
void check_adaptive_scheme(const Case& problem);

}  // namespace brink
