#pragma once

#include "adapt/roughness.hpp"
#include "cells/mosaic.hpp"

namespace brink {

/// The cells of a reach that ought to be halved, and the mosaic that halves them.
class Wishes {
 public:
  /// What every reach's next mosaic must respect.
  struct Terms {
    int shared = 0;      ///< As for balanced().
    double courant = 1;  ///< The most cells that a wave crosses in a step.
    int ends = 0;        ///< The least level of the cells at the ends.
    bool periodic = false;
  };

  /// Collective on a reach's ranks. Adds what this rank's leaves ask for.
  void add(const Communicator& ranks, std::span<const Roughness> found, const Census& census);
  void clear() { wanted_.clear(); }

  /// Of the mosaic that would follow `last`.
  [[nodiscard]] int finest(const Mosaic& last) const;
  /// Covers the wishes, and wherever their waves may get to in a cycle. No leaf of `last` loses
  /// more than one level, and each level has a rim about the next.
  [[nodiscard]] Mosaic grant(const Mosaic& last, const Terms& terms) const;

 private:
  std::vector<Stretches> wanted_;  ///< As Mosaic::halved, but in no order.
};

/// The finer of the levels at the two ends.
int level_at_ends(const Mosaic& mosaic);

}  // namespace brink
