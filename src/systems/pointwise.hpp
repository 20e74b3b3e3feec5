#pragma once

#include "brink/systems/own_system.hpp"
#include "cells/kernels.hpp"

namespace brink {

/// As make_system, for a built-in system. Its kernel.hpp must have
/// BRINK_KERNEL(brink::bulk::CompiledRules<Physics>).
template <class Physics>
std::unique_ptr<System> built_in_system(const Physics& physics) {
  return bulk::pointwise_system(
      physics, [](const auto& rules) { return bulk::kernel_for(rules, chosen_isa()); });
}

}  // namespace brink
