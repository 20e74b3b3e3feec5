#include "systems/custom/flux_waves.hpp"

#include <algorithm>
#include <cmath>

namespace brink {

double trusted_share(const System& system, const State& mean, const State& change) {
  const State sizes = system.magnitudes(mean);
  double steepest = 0;
  for (int m = 0; m < system.size(); ++m)
    steepest = std::max(steepest, std::abs(change[m]) / sizes[m]);
  return system.size() == 1 ? 1 : std::clamp(2 - steepest / trusted_change, 0.0, 1.0);
}

Inside FluxWaves::inside(const LastCells& cells, const Site& site, bool flat) const {
  const auto& [mean, second, third] = cells.conserved;
  State end = mean;
  State opposite = mean;
  State change{};
  for (int m = 0; m < system_.size() && !flat; ++m)
    change[m] = cells.change(mean[m], second[m], third[m]);
  const double kept = trusted_share(system_, mean, change);
  for (int m = 0; m < system_.size(); ++m) {
    end[m] += kept * change[m];
    opposite[m] -= kept * change[m];
  }
  // The cell's mean is that of its two faces, so it stays physical if both are.
  const auto physical = [&](const State& q) {
    return system_.fault(system_.to_fields(q), site.at).empty();
  };
  return {system_.to_end(physical(end) && physical(opposite) ? end : mean, site.at)};
}

State flux_at_rest(const System& system, const State& w, const Site& site) {
  Frame still = site.at;
  still.speed = 0;
  return system.end_flux(w, still);
}

State FluxWaves::units(const Site& site) const {
  State largest = site.inside;
  for (int m = 0; m < system_.waves(); ++m) {
    // A variable that may pass through 0 takes its size from the end's last state too.
    State opposite = site.inside;
    opposite[m] = -opposite[m];
    if (system_.admissible(opposite))
      largest[m] = std::max(std::abs(site.inside[m]), std::abs(site.before[m]));
  }
  return sizes(largest);
}

}  // namespace brink
