#pragma once

#include <cmath>

#include "brink/internal/cells/lanes.hpp"

namespace brink::bulk {

/// The waves that a WaveProbe found in a tile's large jumps.
template <class V>
class ProbedFaces {
 public:
  /// `left` and `right` are the sides of each face, and `means` is the cell on its right.
  ProbedFaces(const Tile& tile, int size, const Rows& left, const Rows& right, const Rows& means,
              const double* x) {
    if (tile.probe == nullptr) return;
    const State& least = tile.probe->least_jump;
    const auto probe = [&](int i) {
      bool large = false;
      for (int m = 0; m < size; ++m)
        large = large || std::fabs(right[m][i] - left[m][i]) > least[m];
      if (!large) return;
      std::array<State, 2> sides{};
      std::array<State, 2> cells{};
      for (int m = 0; m < size; ++m) {
        sides[0][m] = left[m][i];
        sides[1][m] = right[m][i];
        cells[0][m] = means[m][i - 1];
        cells[1][m] = means[m][i];
      }
      found_[count_++] = {i, tile.probe->between(sides, cells, x[i], tile.geometry.time)};
      for (int m = 0; m < size; ++m) {
        left[m][i] = sides[0][m];
        right[m][i] = sides[1][m];
      }
    };
    const int faces = tile.count + 1;
    const auto has_jump = [&](int from, int to) {
      for (int m = 0; m < size; ++m) {
        const double* const a = left[m];
        const double* const b = right[m];
        std::array<V, 2> most{V(0.0), V(0.0)};
        for (int i = from; i < to; i += 2 * lanes<V>) {
          each<2>([&](int k) {
            const int at = i + k * lanes<V>;
            most[k] = max(abs(load<V>(b + at) - load<V>(a + at)), most[k]);
          });
        }
        if (in_any_lane(max(most[0], most[1]) > V(least[m]))) return true;
      }
      return false;
    };
    constexpr int block = 2 * lanes<V>;
    const int whole = faces / block * block;
    const bool any = has_jump(0, whole);
    for (int first = 0; any && first < whole; first += block) {
      if (!has_jump(first, first + block)) continue;
      for (int i = first; i < first + block; ++i) probe(i);
    }
    for (int i = whole; i < faces; ++i) probe(i);
  }

  void widen(double* slowest, double* fastest) const {
    for (int k = 0; k < count_; ++k) {
      const auto& [i, speeds] = found_[k];
      if (speeds[0] < slowest[i]) slowest[i] = speeds[0];
      if (speeds[1] > fastest[i]) fastest[i] = speeds[1];
    }
  }

  /// Calls visit(face, speeds) for each.
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (int k = 0; k < count_; ++k) visit(found_[k].face, found_[k].speeds);
  }

 private:
  static constexpr int most_faces = most_tile_cells + row_slack + 1;
  struct Found {
    int face;
    std::array<double, 2> speeds;
  };
  std::array<Found, most_faces> found_;
  int count_ = 0;
};

}  // namespace brink::bulk
