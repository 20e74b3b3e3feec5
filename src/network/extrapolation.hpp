#pragma once

#include <optional>
#include "brink/systems/system.hpp"

namespace brink {

inline constexpr int max_near = 5;  ///< Cells that an end reads.
inline constexpr int max_ghosts = 3;

/// The stored variables of the cells next to an end, the nearest first.
using NearCells = std::array<State, max_near>;

/// Widths in y, from the end inwards and from the end outwards.
struct EndWidths {
  std::array<double, max_near> cells{};
  std::array<double, max_ghosts> ghosts{};
  int count = max_near;  ///< Of `cells` that the reach has. The last stands in for any beyond it.
};

/// The polynomials of degree k next to an end, in y measured outwards. The target comes from the
/// averages of k + 1 cells; the gradient and the ghosts from the end's value and k cells.
class Extrapolation {
 public:
  /// With `weight`, the averages are weighted by an area, whose own are at that index. A ghost then
  /// has one too.
  Extrapolation(int degree, const EndWidths& widths, std::optional<int> weight = {});

  void scale_widths(double factor) {
    for (double& weight : gradient_) weight /= factor;
  }
  [[nodiscard]] int degree() const { return degree_; }
  /// The weight of the end's own value in the gradient.
  [[nodiscard]] double end_weight() const { return gradient_[0]; }

  [[nodiscard]] State target(const NearCells& cells, int size) const;
  [[nodiscard]] State gradient(const State& end, const NearCells& cells, int size) const;
  [[nodiscard]] State ghost(int which, const State& end, const NearCells& cells, int size) const;

 private:
  /// The weighted differences of variable m from `origin`, which are exactly 0 for a constant.
  [[nodiscard]] double combine(const double* weights, int count, double origin,
                               const NearCells& cells, int m) const;
  /// The area's own value by these weights, from `origin`.
  [[nodiscard]] double area_by(const double* weights, int count, double origin,
                               const NearCells& cells) const;
  [[nodiscard]] double end_area(const NearCells& cells) const;

  int degree_;
  std::optional<int> weight_;
  Vector target_{};
  Vector gradient_{};
  std::array<Vector, max_ghosts> ghosts_{};
};

/// Whether five cells are smooth enough for a polynomial of high degree: no shock, kink or shore.
/// If so, an end continues them while it is within `leeway` of their extrapolation.
bool smooth_cells(const System& system, const NearCells& cells, State& leeway);
inline bool smooth_cells(const System& system, const NearCells& cells) {
  State leeway;
  return smooth_cells(system, cells, leeway);
}

}  // namespace brink
