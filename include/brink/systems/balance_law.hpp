#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "brink/systems/system.hpp"

namespace brink {

/// Q_t + F_x = S as formulas in variables that have the names of `conserved`, "x" and "t".
struct BalanceLaw {
  std::vector<std::string> conserved{};
  std::vector<Expr> flux{};
  std::vector<Expr> source{};             ///< Empty for none.
  std::vector<Expr> speeds{};             ///< Empty, or the slowest and the fastest.
  std::map<std::string, Expr> defined{};  ///< Further names for end laws and initial states.
  unsigned positive = 0;                  ///< One bit a variable that must stay above zero.
  /// Makes a compiled kernel for these positive variables. Without it, the formulas are evaluated.
  std::function<Kernel(unsigned positive)> compiled{};
};

std::unique_ptr<System> formula_system(BalanceLaw law);

/// A bound on how fast the source makes a disturbance decay or oscillate, whatever the units.
Expr source_rate(const BalanceLaw& law);

}  // namespace brink
