#pragma once

#include "systems/terms/ground.hpp"

namespace brink::terms {

/// What the sources, the area and the coefficients' gradients add to the equations of an end.
class EndTerms {
 public:
  EndTerms() = default;
  EndTerms(const Terms& terms, const Ground& ground);

  /// `v` is in the system's end variables.
  void add(const System& system, const State& v, const Frame& at, EndSources& sources) const;
  [[nodiscard]] const Program& program() const { return program_; }

 private:
  Program program_;  ///< The force on each variable, the stiff rate, and the size of A'/A.
  int size_ = 0;
};

}  // namespace brink::terms
