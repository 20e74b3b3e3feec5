#include "network/regime.hpp"

namespace brink {
namespace {

/// The waves whose outward speed is below a share of the fastest's.
struct Entering {
  int plain = 0;
  unsigned carried = 0;

  Entering(const OutwardWaves& waves, double share) {
    const double limit = share * waves.fastest();
    for (int k = 0; k < waves.size() && waves.speed(k) < limit; ++k) {
      if (waves.carries(k) < 0) {
        ++plain;
      } else {
        carried |= 1U << waves.carries(k);
      }
    }
  }
};

unsigned lowest_bit(unsigned bits) { return bits & (~bits + 1); }

}  // namespace

unsigned OutwardWaves::closed(const Regime& regime) const {
  unsigned bits = 0;
  int wanted = regime.closed;
  const auto take = [&](auto chosen) {
    for (int k = 0; k < count_ && wanted > 0; ++k) {
      if (((bits >> k) & 1U) == 0 && chosen(carries(k))) {
        bits |= 1U << k;
        --wanted;
      }
    }
  };
  take([&](int variable) {
    return variable >= 0 && ((regime.closed_carried >> variable) & 1U) != 0;
  });
  take([](int variable) { return variable < 0; });
  take([](int) { return true; });
  return bits;
}

Regime choose_regime(const CompiledMode& mode, const OutwardWaves& waves, const Regime& before) {
  Regime regime{.equations = static_cast<unsigned>((1ULL << mode.always) - 1),
                .closed = mode.closes};
  const Entering entering(waves, -static_share);
  unsigned carried = 0;
  for (int k = 0; k < waves.size(); ++k) {
    if (waves.carries(k) >= 0) carried |= 1U << waves.carries(k);
  }
  const auto only_carried = [&](const CompiledEquation& equation) {
    return equation.variables != 0 && (equation.variables & ~carried) == 0;
  };
  // The plain waves that enter have the first claim on equations, unless they may do without.
  for (const bool pure : {true, false}) {
    for (int i = 0; i < mode.always; ++i) {
      const CompiledEquation& equation = mode.equations[i];
      const int needed = pure && mode.source.transparent ? 0 : entering.plain;
      if (only_carried(equation) == pure && regime.plain() > needed) {
        regime.closed_carried |= lowest_bit(equation.variables & carried & ~regime.closed_carried);
      }
    }
  }
  for (int i = mode.always; i < static_cast<int>(mode.equations.size()); ++i) {
    const CompiledEquation& equation = mode.equations[i];
    unsigned open = equation.variables & entering.carried & ~regime.closed_carried;
    const bool applied = ((before.equations >> i) & 1U) != 0;
    const int plain = applied ? Entering(waves, static_share).plain : entering.plain;
    // One that can close either kind of wave leaves the carried one to a later equation.
    for (std::size_t later = i + 1; later < mode.equations.size(); ++later) {
      if (!only_carried(equation) && regime.plain() < plain)
        open &= ~mode.equations[later].variables;
    }
    if (open == 0 && (only_carried(equation) || regime.plain() >= plain)) continue;
    regime.equations |= 1U << i;
    regime.closed_carried |= lowest_bit(open);
    ++regime.closed;
  }
  return regime;
}

bool decided(const CompiledMode& mode, const Regime& regime, const OutwardWaves& waves) {
  return regime.plain() <= Entering(waves, -undecided_share).plain &&
         (!mode.source.regimes || regime.plain() == Entering(waves, undecided_share).plain);
}

bool matches(const CompiledMode& mode, const Regime& regime, const OutwardWaves& waves,
             bool optional_carried) {
  if (waves.fastest() == 0) return true;
  const Entering surely(waves, -undecided_share);
  const Entering perhaps(waves, undecided_share);
  const int plain = regime.plain();
  if ((regime.closed_carried & ~perhaps.carried) != 0) return false;
  if (mode.source.follows_flow == plain) return true;
  if (plain > perhaps.plain) return false;
  if (mode.source.transparent) return true;
  return plain >= surely.plain &&
         (optional_carried || (surely.carried & ~regime.closed_carried) == 0);
}

}  // namespace brink
