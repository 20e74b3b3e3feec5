#include "boundary/regime.hpp"

#include <fmt/format.h>

#include <bit>

namespace brink {
namespace {

/// A wave slower than this share of the fastest may have an equation or not. Its direction is
/// within truncation error, and the choice changes the solution by as little.
constexpr double undecided_share = 1e-3;

/// The waves whose outward speed is below a share of the fastest's.
struct Entering {
  int plain = 0;
  unsigned tracers = 0;

  Entering(const OutwardWaves& waves, double share) {
    const double limit = share * waves.fastest();
    for (int k = 0; k < waves.size() && waves.speed(k) < limit; ++k) {
      if (waves.carries(k) < 0) {
        ++plain;
      } else {
        tracers |= 1U << waves.carries(k);
      }
    }
  }
};

unsigned lowest_bit(unsigned bits) { return bits & (~bits + 1); }

int plain_closed(const Regime& regime) {
  return regime.closed - std::popcount(regime.closed_tracers);
}

std::string counted(int count, const char* one, const char* many) {
  return fmt::format("{} {}", count, count == 1 ? one : many);
}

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
    return variable >= 0 && ((regime.closed_tracers >> variable) & 1U) != 0;
  });
  take([](int variable) { return variable < 0; });
  take([](int) { return true; });
  return bits;
}

Regime choose_regime(const CompiledMode& mode, const OutwardWaves& waves, const Regime& before) {
  Regime regime{.equations = static_cast<unsigned>((1ULL << mode.always) - 1),
                .closed = mode.closes};
  const Entering entering(waves, -static_share);
  unsigned tracers = 0;
  for (int k = 0; k < waves.size(); ++k) {
    if (waves.carries(k) >= 0) tracers |= 1U << waves.carries(k);
  }
  const auto only_tracers = [&](const CompiledEquation& equation) {
    return equation.variables != 0 && (equation.variables & ~tracers) == 0;
  };
  // The plain waves that enter have the first claim on equations, unless they may do without.
  for (const bool pure : {true, false}) {
    for (int i = 0; i < mode.always; ++i) {
      const CompiledEquation& equation = mode.equations[i];
      const int needed = pure && mode.source.transparent ? 0 : entering.plain;
      if (only_tracers(equation) == pure && plain_closed(regime) > needed) {
        regime.closed_tracers |= lowest_bit(equation.variables & tracers & ~regime.closed_tracers);
      }
    }
  }
  for (int i = mode.always; i < static_cast<int>(mode.equations.size()); ++i) {
    const CompiledEquation& equation = mode.equations[i];
    const unsigned open = equation.variables & entering.tracers & ~regime.closed_tracers;
    const bool applied = ((before.equations >> i) & 1U) != 0;
    const int plain = applied ? Entering(waves, static_share).plain : entering.plain;
    if (open == 0 && (only_tracers(equation) || plain_closed(regime) >= plain)) continue;
    regime.equations |= 1U << i;
    regime.closed_tracers |= lowest_bit(open);
    ++regime.closed;
  }
  return regime;
}

bool matches(const CompiledMode& mode, const Regime& regime, const OutwardWaves& waves,
             bool optional_tracers) {
  if (waves.fastest() == 0) return true;
  const Entering surely(waves, -undecided_share);
  const Entering perhaps(waves, undecided_share);
  const int plain = plain_closed(regime);
  if ((regime.closed_tracers & ~perhaps.tracers) != 0) return false;
  if (mode.source.follows_flow == plain) return true;
  if (plain > perhaps.plain) return false;
  if (mode.source.transparent) return true;
  return plain >= surely.plain &&
         (optional_tracers || (surely.tracers & ~regime.closed_tracers) == 0);
}

std::string mismatch(const Law& law, int mode, const Regime& regime, const OutwardWaves& waves,
                     double time) {
  const CompiledMode& own = law.modes[mode];
  int entering = 0;
  std::vector<std::string> speeds(waves.size());
  for (int k = 0; k < waves.size(); ++k) {
    const double speed = waves.speed(k);
    const bool moving = std::abs(speed) > static_share * waves.fastest();
    entering += moving && speed < 0 ? 1 : 0;
    const char* direction = speed < 0 ? "enters" : "leaves";
    speeds[waves.index(k)] =
        fmt::format("{:.3g} ({})", moving ? outward_sign(law.side) * speed : 0.0,
                    moving ? direction : "at rest");
  }
  const int equations = std::popcount(regime.equations) - (law.moves && !own.moves ? 1 : 0);
  const bool surplus = regime.closed > entering;
  const int others = equations - regime.closed;
  const bool all_apply = std::popcount(regime.equations) == static_cast<int>(own.equations.size());
  std::string hint = surplus ? "remove an equation, or move it to if_incoming"
                             : "add an equation, to `equations` or to if_incoming";
  if (!surplus && !all_apply) {
    hint +=
        ". If one that is there would make its wave leave, the flow is critical, and needs a mode "
        "of its own";
  }
  return fmt::format(
      "{} has {}{}, but {}{} there at t = {:.6g}\n  wave speeds{}: {}\n  hint: {}",
      law.describe(mode), counted(equations, "equation", "equations"),
      others > 0 ? fmt::format(" ({} of them for its motion and states)", others) : "",
      surplus && entering > 0 ? "only " : "", counted(entering, "wave enters", "waves enter"), time,
      own.moves ? ", relative to the end" : "", fmt::join(speeds, ", "), hint);
}

}  // namespace brink
