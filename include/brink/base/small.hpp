#pragma once

#include <array>

namespace brink {

inline constexpr int max_fields = 12;  ///< Conserved variables of a system.
inline constexpr int max_states = 8;   ///< States of one end.
inline constexpr int max_unknowns = max_fields + 1 + max_states;

/// The variables of a system at one point. Only the first System::size() entries count.
using State = std::array<double, max_fields>;

/// The unknowns of an end, and matrices on them (row first). Only a leading block counts.
using Vector = std::array<double, max_unknowns>;
using Matrix = std::array<Vector, max_unknowns>;

}  // namespace brink
