#include "brink/base/quadrature.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "base/round_off.hpp"

namespace brink {
namespace {

/// The error estimate is of degree 5 and the rule of degree 9, so this leaves only round-off.
constexpr double relative_tolerance = 1e-14;
/// The odd null rule only looks for pairs of jumps that the even one misses. It is one degree
/// lower, and this weight keeps it from splitting smooth cells.
constexpr double odd_weight = 1e-5;
/// A jump takes about 45 splits and a kink about 20.
constexpr int most_splits = 2000;
/// Splits that gain nothing mean noise, if the error is within this many tolerances, or else
/// oscillation that may yet be resolved.
constexpr double noise_level = 1e5;
constexpr int patience_with_noise = 2;
constexpr int patience_with_oscillation = 40;

struct Panel {
  double left = 0;
  double right = 0;
  State mean{};
  double excess = 0;  ///< The panel's error in the cell's mean, in tolerances.
};

/// The seven-point Kronrod extension of the four-point Lobatto rule, on parts of one cell.
class Rule {
 public:
  Rule(const Profile& profile, int count, double left, double right)
      : profile_(profile), count_(count), width_(right - left), blur_(round_off(left, right)) {}

  Panel operator()(double left, double right) {
    constexpr double outer = 0.816496580927726033;  // sqrt(2/3)
    constexpr double inner = 0.447213595499957939;  // sqrt(1/5)
    const double half = 0.5 * (right - left);
    const double centre = left + half;
    const double inset = std::min(blur_, half / 32);
    const std::array<double, 7> nodes{left + inset, centre - outer * half, centre - inner * half,
                                      centre,       centre + inner * half, centre + outer * half,
                                      right - inset};
    for (std::size_t k = 0; k < nodes.size(); ++k) profile_(nodes[k], samples_[k]);

    Panel panel{left, right};
    for (int i = 0; i < count_; ++i) {
      // Differences from the centre's value make a constant exact.
      const auto at = [&](int k) { return samples_[k][i] - samples_[3][i]; };
      const double faces = at(0) + at(6);
      const double outers = at(1) + at(5);
      const double inners = at(2) + at(4);
      const double kronrod = (77 * faces + 432 * outers + 625 * inners) / 2940;
      const double lobatto = (faces + 5 * inners) / 12;
      const double odd =
          (7 * (at(6) - at(0)) - 12 / outer * (at(5) - at(1)) + 5 / inner * (at(4) - at(2)));
      panel.mean[i] = samples_[3][i] + kronrod;
      if (!std::isfinite(panel.mean[i])) continue;
      const double error = std::abs(kronrod - lobatto) + odd_weight * std::abs(odd) / 50;
      if (error == 0) continue;
      panel.excess = std::max(panel.excess, error * (right - left) / width_ / tolerance(i));
    }
    if (half <= blur_) panel.excess = 0;
    return panel;
  }

 private:
  /// No mean is better than the rounding of the values, or of the positions times the slope.
  double tolerance(int i) {
    double low = samples_[0][i];
    double high = low;
    for (const State& sample : samples_) {
      low = std::min(low, sample[i]);
      high = std::max(high, sample[i]);
    }
    const double here = relative_tolerance * std::max(-low, high) + (high - low) * blur_ / width_;
    tolerances_[i] = std::max({tolerances_[i], here, std::numeric_limits<double>::min()});
    return tolerances_[i];
  }

  const Profile& profile_;
  int count_;
  double width_;
  double blur_;  ///< The round-off of a position. A jump this near a face counts as on it.
  std::array<State, 7> samples_{};
  State tolerances_{};
};

/// Halves the worst panel until all are good, or halving stops helping.
std::vector<Panel> refine(Rule& rule, const Panel& cell) {
  const auto better = [](const Panel& a, const Panel& b) { return a.excess < b.excess; };
  std::vector<Panel> panels{cell};
  int stalls = 0;
  for (int split = 0; split < most_splits; ++split) {
    const Panel worst = panels.front();
    const int patience =
        worst.excess < noise_level ? patience_with_noise : patience_with_oscillation;
    if (worst.excess <= 1 || stalls >= patience_with_oscillation) break;
    const double middle = 0.5 * (worst.left + worst.right);
    const std::array<Panel, 2> halves{rule(worst.left, middle), rule(middle, worst.right)};
    std::pop_heap(panels.begin(), panels.end(), better);
    panels.pop_back();
    for (const Panel& half : halves) {
      panels.push_back(half);
      std::push_heap(panels.begin(), panels.end(), better);
    }
    // Halving a smooth profile gains a factor 128, and a jump or kink is in one half only.
    if (std::min(halves[0].excess, halves[1].excess) > worst.excess / 16) {
      stalls += patience_with_oscillation / patience;
    }
  }
  return panels;
}

}  // namespace

State cell_average(const Profile& profile, int count, double left, double right) {
  Rule rule(profile, count, left, right);
  const Panel cell = rule(left, right);
  if (!(cell.excess > 1)) return cell.mean;

  const std::vector<Panel> panels = refine(rule, cell);
  State mean{};
  for (int i = 0; i < count; ++i) {
    // Summing departures from one panel keeps a constant exact beside values that are not.
    const double base = panels.front().mean[i];
    long double departure = 0;
    for (const Panel& panel : panels) {
      departure += (static_cast<long double>(panel.mean[i]) - base) * (panel.right - panel.left);
    }
    mean[i] = std::isfinite(cell.mean[i]) ? static_cast<double>(base + departure / (right - left))
                                          : cell.mean[i];
  }
  return mean;
}

}  // namespace brink
