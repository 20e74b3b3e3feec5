#include "systems/custom/speed_bounds.hpp"

#include <limits>

#include "systems/custom/eigen_waves.hpp"

namespace brink {
namespace {

/// The sets of variables that reach one another through entries that are not identically zero.
std::vector<std::vector<int>> coupled_blocks(const Formulas& jacobian) {
  const int n = static_cast<int>(jacobian.size());
  std::vector<unsigned> reach(n);
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j) {
      if (i == j || jacobian[i][j].constant() != 0.0) reach[i] |= 1U << j;
    }
  }
  const auto reaches = [&](int i, int j) { return ((reach[i] >> j) & 1U) != 0; };
  for (int via = 0; via < n; ++via) {
    for (int i = 0; i < n; ++i) {
      if (reaches(i, via)) reach[i] |= reach[via];
    }
  }
  std::vector<std::vector<int>> blocks;
  for (int i = 0; i < n; ++i) {
    std::vector<int> block;
    for (int j = 0; j < n; ++j) {
      if (reaches(i, j) && reaches(j, i)) block.push_back(j);
    }
    if (block.front() == i) blocks.push_back(block);
  }
  return blocks;
}

}  // namespace

SpeedBounds::SpeedBounds(const Formulas& jacobian, const std::vector<std::string>& inputs)
    : slowest(std::numeric_limits<double>::max()),
      fastest(std::numeric_limits<double>::lowest()),
      inputs_(static_cast<int>(inputs.size())) {
  bool first = true;
  for (const auto& block : coupled_blocks(jacobian)) {
    std::vector<Expr> a;
    for (const int i : block) {
      for (const int j : block) a.push_back(jacobian[i][j]);
    }
    if (block.size() > 2) {
      large_.push_back({static_cast<int>(block.size()), Program(a, inputs)});
      continue;
    }
    Expr mean = a[0];
    Expr spread = 0.0;
    if (block.size() == 2) {
      // Round-off must not make a repeated speed complex.
      constexpr double lenient = 1 + 1e-14;
      const Expr half_gap = 0.5 * (a[0] - a[3]);
      mean = 0.5 * (a[0] + a[3]);
      spread = sqrt(lenient * (half_gap * half_gap) + a[1] * a[2]);
    }
    slowest = first ? mean - spread : min(slowest, mean - spread);
    fastest = first ? mean + spread : max(fastest, mean + spread);
    first = false;
  }
}

void SpeedBounds::widen(const void* bounds, const double* const* inputs, double* slowest,
                        double* fastest, int count) {
  const auto& self = *static_cast<const SpeedBounds*>(bounds);
  std::array<double, max_fields + 2> point{};
  std::array<double, std::size_t{max_fields} * max_fields> entries{};
  Jacobian jacobian{};
  for (int i = 0; i < count; ++i) {
    for (int m = 0; m < self.inputs_; ++m) point[m] = inputs[m][i];
    for (const Block& block : self.large_) {
      block.entries(point.data(), entries.data());
      for (int k = 0; k < block.size * block.size; ++k) {
        jacobian[k / block.size][k % block.size] = entries[k];
      }
      if (const auto range = speed_range(block.size, jacobian)) {
        slowest[i] = std::min(slowest[i], range->first);
        fastest[i] = std::max(fastest[i], range->second);
      } else {
        slowest[i] = std::numeric_limits<double>::quiet_NaN();
      }
    }
  }
}

}  // namespace brink
