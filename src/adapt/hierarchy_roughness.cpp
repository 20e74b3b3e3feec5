// Measures how well a hierarchy's leaves resolve the flow.

#include <algorithm>
#include <bit>
#include <cmath>

#include "adapt/hierarchy.hpp"

namespace brink {
namespace {

constexpr int block_cells = 256;
/// Fluid that is thinner than this share of the deepest has no front worth following.
constexpr double negligible_depth = 1e-9;
/// The depth is not resolved where it changes by this factor within three cells.
constexpr double front_ratio = 4;

void add_bends(const double* row, const double* added, double weight, int count, double* sums) {
  const auto bend = [](const double* q) { return (q[-1] + q[1]) - 2 * q[0]; };
  if (added == nullptr) {
#pragma omp simd
    for (int i = 0; i < count; ++i) sums[i] += weight * std::abs(bend(row + i));
  } else {
#pragma omp simd
    for (int i = 0; i < count; ++i) sums[i] += weight * std::abs(bend(row + i) + bend(added + i));
  }
}

int exponent_of(double bend) {
  constexpr int fraction_bits = 52;
  constexpr int bias = 1023;
  const int exponent = static_cast<int>(std::bit_cast<std::uint64_t>(bend) >> fraction_bits) - bias;
  return std::clamp(exponent, Roughness::smooth, Roughness::roughest);
}

void note(std::vector<Roughness>& found, int level, ranks::Range cells, int exponent) {
  if (exponent == Roughness::smooth) return;
  if (!found.empty() && found.back().level == level && found.back().exponent == exponent &&
      found.back().cells.end() == cells.first) {
    found.back().cells.count += cells.count;
  } else {
    found.push_back({level, cells, exponent});
  }
}

void note_fronts(std::vector<Roughness>& found, int level, ranks::Range cells, const double* h,
                 double least) {
  const auto excess = [&](std::int64_t i) {
    return std::max(std::max(h[i - 1], h[i + 1]), h[i]) -
           std::max(front_ratio * std::min(std::min(h[i - 1], h[i + 1]), h[i]), least);
  };
  double most = 0;
#pragma omp simd reduction(max : most)
  for (std::int64_t i = 0; i < cells.count; ++i) most = std::max(most, excess(i));
  for (std::int64_t i = 0; i < cells.count && most > 0; ++i) {
    if (excess(i) > 0) note(found, level, {cells.first + i, 1}, Roughness::unresolved);
  }
}

}  // namespace

void Hierarchy::measure(double scale, std::span<double> largest) const {
  for (const Mosaic::Run& run : mosaic().runs_in(own_)) {
    for_patches(run.level, {run.first, run.count}, [&](const Patch& patch, ranks::Range cells) {
      const Rows q = cell(run.level, patch, cells.first);
      for (int m = 0; m < system_.size(); ++m) {
        const double* const row = q[m];
        double most = 0;
#pragma omp simd reduction(max : most)
        for (std::int64_t i = 0; i < cells.count; ++i) most = std::max(most, std::abs(row[i]));
        largest[m] = std::max(largest[m], most / scale);
      }
    });
  }
}

/// Over a datum it is the level that counts, so that rest is smooth. A moving grid carries the
/// datum along, and then that must be resolved too. A patch's outermost cells are judged by its
/// parent.
std::vector<Roughness> Hierarchy::roughness(const Geometry& at, const State& largest) {
  halving_.largest = largest;
  State sizes = system_.magnitudes(largest);
  const int last = system_.size() - 1;
  if (system_.datum) sizes[last] = sizes[0];
  std::vector<Roughness> found;
  const auto judge = [&](int level, const Rows& q, ranks::Range cells) {
    const int count = static_cast<int>(cells.count);
    std::array<double, block_cells> bends;
    std::fill_n(bends.begin(), count, 0.0);
    for (int m = 0; m < (moves_ ? system_.size() : system_.waves()); ++m) {
      if (!(sizes[m] > 0)) continue;
      add_bends(q[m], m == 0 && system_.datum ? q[last] : nullptr, 1 / (at.scale * sizes[m]), count,
                bends.data());
    }
    // Dry ground has no surface.
    for (int i = 0; i < count && system_.datum && !moves_; ++i) {
      if (q[0][i] <= negligible_depth * largest[0]) bends[i] = 0;
    }
    // A steady state that is kept exactly has no error, however it bends; but halving would upset
    // it.
    for (int i = 0; i < count && system_.steady != nullptr; ++i) {
      State mean{};
      for (int m = 0; m <= last; ++m) mean[m] = q[m][i] / at.scale;
      const Span stencil{span(level, cells.first + i - 1, at).left,
                         span(level, cells.first + i + 1, at).right, at.time};
      if (system_.steady->uniform(mean, stencil)) continue;
      note(found, level, {cells.first + i, 1}, Roughness::unresolved);
      bends[i] = 0;
    }
    for (int i = 0, from = 0; from < count; from = i) {
      const int exponent = exponent_of(bends[from]);
      while (i < count && exponent_of(bends[i]) == exponent) ++i;
      note(found, level, {cells.first + from, i - from}, exponent);
    }
    if (const auto d = halving_.depth())
      note_fronts(found, level, cells, q[*d], negligible_depth * at.scale * largest[*d]);
  };
  for (const Mosaic::Run& run : mosaic().runs_in(own_)) {
    for_patches(run.level, {run.first, run.count}, [&](const Patch& patch, ranks::Range all) {
      all = overlap(all, between(patch.cells.first + 1, patch.cells.end() - 1));
      for (std::int64_t first = all.first; first < all.end(); first += block_cells)
        judge(run.level, cell(run.level, patch, first), overlap(all, {first, block_cells}));
    });
  }
  return found;
}

}  // namespace brink
