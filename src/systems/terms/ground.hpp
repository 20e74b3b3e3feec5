#pragma once

#include "systems/terms/terms.hpp"

namespace brink::terms {

/// What the terms need to know of the domain.
struct Ground {
  Ground() = default;
  /// Finds where the area, or one of the `coefficients`, jumps. Throws InputError.
  Ground(const Placement& placement, const Exprs& coefficients);

  /// Notes the jumps of some formulas outside the domain.
  void look_beyond(const Exprs& formulas);
  /// Makes a jump of each end at which the area is 0.
  void mark_axes();
  /// Whether a cell holds a jump, or has one on a face. Such a cell takes the coefficients of its
  /// centre throughout, which moves every jump onto a face.
  [[nodiscard]] bool jumps_in(double from, double to) const;

  double left = 0;
  double right = 1;
  std::optional<Area> area;
  bool high_order = false;
  bool stretched = false;
  bool predicts = false;
  std::vector<double> jumps;         ///< In order.
  std::vector<double> jumps_beyond;  ///< Those outside the domain, which an end must not reach.
};

/// Adds a warning if one of the sources jumps inside a cell, which samples it only at points.
void warn_of_jumps(const Exprs& sources, const Placement& placement,
                   std::vector<std::string>& notices);

}  // namespace brink::terms
