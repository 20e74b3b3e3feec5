#include "study/richardson.hpp"

#include <algorithm>
#include <cmath>

namespace brink {
namespace {

/// Below this order the extrapolation magnifies a difference so much that it means nothing.
constexpr double least_order = 0.1;

/// If the error is C cells^-p, and three levels refine by r1 and then r2, the ratio of their two
/// differences is  shrinkage = (r1^p - 1)/(1 - r2^-p).  This grows with p, so bisection finds p.
double fit_order(double first_ratio, double second_ratio, double shrinkage) {
  double low = -100;
  double high = 101;  // Lopsided, so that no midpoint is the removable point p = 0.
  for (int halving = 0; halving < 60; ++halving) {
    const double p = 0.5 * (low + high);
    const double model =
        std::expm1(p * std::log(first_ratio)) / -std::expm1(-p * std::log(second_ratio));
    (model < shrinkage ? low : high) = p;
  }
  return 0.5 * (low + high);
}

}  // namespace

std::vector<Estimate> richardson(const std::vector<double>& cells,
                                 const std::vector<double>& differences, double round_off) {
  std::vector<Estimate> estimates(cells.size());
  if (cells.size() < 3) return estimates;
  const std::size_t last = cells.size() - 1;
  for (std::size_t k = 0; k <= last; ++k) {
    const std::size_t centre = std::clamp<std::size_t>(k, 1, last - 1);
    const double coarse = differences[centre - 1];
    const double fine = differences[centre];
    const std::size_t pair = std::min(k, last - 1);
    if (std::abs(fine) <= round_off) {
      estimates[k].error = differences[pair];
      continue;
    }
    if (!(coarse / fine > 0) || std::abs(coarse) <= round_off) continue;
    const double order = fit_order(cells[centre] / cells[centre - 1],
                                   cells[centre + 1] / cells[centre], coarse / fine);
    if (k > 0) estimates[k].order = order;
    if (order < least_order) continue;
    const double gain = std::pow(cells[pair + 1] / cells[pair], order);
    estimates[k].error = differences[pair] / (gain - 1) * (k == pair ? gain : 1);
  }
  return estimates;
}

}  // namespace brink
