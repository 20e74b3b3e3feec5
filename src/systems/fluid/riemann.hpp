#pragma once

#include "systems/solution.hpp"

/// The exact solutions that shallow water and the gas share.
namespace brink::solutions {

Solution riemann(const Problem& problem);

void need_flat_frictionless_water(const Problem& problem);

/// An initial state that is constant on either side of at most one jump.
struct Jump {
  double x = 0;  ///< The right end, where the state is uniform.
  State left{};
  State right{};
};
Jump initial_jump(const Problem& problem);

/// Whether the end stays put and leaves a uniform state beside it undisturbed.
bool holds_still(const Problem& problem, const EndSpec& end, const State& fields);

}  // namespace brink::solutions
