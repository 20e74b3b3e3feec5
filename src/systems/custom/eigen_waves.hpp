#pragma once

#include <optional>
#include <utility>

#include "brink/systems/system.hpp"
#include "formula/algebra.hpp"

namespace brink {

/// A flux Jacobian, row first.
using Jacobian = std::array<State, max_fields>;

/// The speeds and left eigenvectors of the leading n x n block. A repeated speed gets a basis of
/// its whole eigenspace. False if a speed is complex or an eigenvector is missing.
[[nodiscard]] bool decompose(int n, const Jacobian& jacobian, Waves& waves);

/// The same for two variables, in the order of PointPrograms::waves.
Exprs pair_formulas(const Formulas& a);

/// The slowest and the fastest speed, or nothing if one is complex.
std::optional<std::pair<double, double>> speed_range(int n, const Jacobian& jacobian);

}  // namespace brink
