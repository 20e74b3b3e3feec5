#pragma once

#include <vector>

#include "brink/formula/program.hpp"

namespace brink {

using Formulas = std::vector<std::vector<Expr>>;

/// The slowest and the fastest eigenvalue of a Jacobian. It is split into blocks of variables that
/// drive one another. Blocks of one or two have formulas; larger ones are solved point by point.
class SpeedBounds {
 public:
  SpeedBounds(const Formulas& jacobian, const std::vector<std::string>& inputs);

  /// Over the small blocks. NaN where a speed is complex.
  Expr slowest;
  Expr fastest;

  [[nodiscard]] bool has_large_blocks() const { return !large_.empty(); }

  /// Widens rows of speeds by the large blocks. `bounds` is a SpeedBounds.
  static void widen(const void* bounds, const double* const* inputs, double* slowest,
                    double* fastest, int count);

 private:
  struct Block {
    int size;
    Program entries;
  };
  std::vector<Block> large_;
  int inputs_;
};

}  // namespace brink
