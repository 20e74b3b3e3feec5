#include <bit>

#include "network/trial.hpp"

namespace brink {
namespace {

/// The equation to do without: by choice one on `carried`, whose waves do not enter; else one that
/// no state or motion depends on; and of equals the last.
int least_needed(const CompiledMode& mode, const Regime& regime, unsigned carried) {
  int chosen = -1;
  int least = 0;
  for (int i = 0; i < mode.always; ++i) {
    const CompiledEquation& one = mode.equations[i];
    if (((regime.equations >> i) & 1U) == 0) continue;
    const int need = (one.variables == 0 ? 16 : 0) + ((one.variables & carried) == 0 ? 8 : 0) +
                     (one.differential ? 4 : 0) + (one.uses_extras ? 2 : 0) +
                     ((one.variables & ~carried) != 0 ? 1 : 0);
    if (chosen < 0 || need <= least) std::tie(chosen, least) = std::pair(i, need);
  }
  return chosen;
}

}  // namespace

Pattern pattern_for(const CompiledMode& mode, const Waves& waves, int count, double outward,
                    int level) {
  Waves supposed;
  supposed.carries = waves.carries;
  const OutwardWaves order(supposed, count, outward, 0);
  int plain = 0;
  unsigned carried = 0;
  for (int k = 0; k < count; ++k) {
    supposed.speed[order.index(k)] = k < level ? -outward : outward;
    if (k >= level) continue;
    plain += order.carries(k) < 0 ? 1 : 0;
    carried |= order.carries(k) < 0 ? 0 : 1U << order.carries(k);
  }
  Regime regime = choose_regime(mode, order, {});
  while (regime.plain() > plain || (regime.closed_carried & ~carried) != 0) {
    const unsigned leaving = regime.closed_carried & ~carried;
    const unsigned one = leaving == 0 ? 0 : 1U << std::countr_zero(leaving);
    regime.equations &= ~(1U << least_needed(mode, regime, one));
    regime.closed_carried &= ~one;
    --regime.closed;
  }
  return {.level = level, .regime = regime, .held = ((1U << level) - 1) & ~order.closed(regime)};
}

}  // namespace brink
