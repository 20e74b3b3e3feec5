#pragma once

#include <array>
#include <memory>

#include "dae/equations.hpp"

namespace brink {

/// Solves Equations to round-off.
class Newton {
 public:
  /// An affine system takes one linear solve, and any other goes through SNES. With `shortcut`, the
  /// first step is taken outside SNES, which is entered only if that has not converged.
  explicit Newton(bool shortcut);
  ~Newton();

  /// v holds the first guess, then the solution. After a failure it is the last iterate, which may
  /// not be finite.
  [[nodiscard]] Outcome solve(Equations& equations, Vector& v);

 private:
  class Snes;
  bool shortcut_;
  /// By number of unknowns, each made when a solve first needs it.
  std::array<std::unique_ptr<Snes>, max_unknowns + 1> snes_;
};

}  // namespace brink
