#pragma once

#include <array>
#include <memory>

#include "dae/equations.hpp"

namespace brink {

/// Solves Equations to round-off.
class Newton {
 public:
  Newton();
  ~Newton();
  Newton(const Newton&) = delete;
  Newton& operator=(const Newton&) = delete;

  /// v holds the first guess, then the solution. After a failure it means nothing.
  [[nodiscard]] Outcome solve(Equations& equations, Vector& v);

 private:
  class Snes;
  /// By number of unknowns, each made when a solve first needs it.
  std::array<std::unique_ptr<Snes>, max_unknowns + 1> snes_;
};

}  // namespace brink
