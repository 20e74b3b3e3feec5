#pragma once

#include "systems/terms/terms.hpp"

namespace brink {

/// The parts of a typed system's stage that are compiled together with its formulas. Each is one
/// loop, whose other work goes on while it waits for its divisions and roots.
struct FusedPasses {
  FusedPasses() = default;
  /// `theta` is the limiter's, where the scheme is MUSCL-Hancock.
  FusedPasses(const terms::Terms& terms, std::optional<double> theta);

  /// From x, the next x, t, and then a state at each: the first's flux less the second's.
  Program net_flux;
  /// On equal cells that stand still. From x, t, and then a face's two states: the central-upwind
  /// flux, and then the fastest wave.
  Program flux;
  /// On those too. From the x of a cell's two faces and its centre, t, half the step, that over the
  /// width, and then three cells: the middle one's two faces, and with a source its mean, after
  /// that half step.
  Program faces;
};

}  // namespace brink
