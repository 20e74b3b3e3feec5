#pragma once

#include <functional>

#include "brink/base/small.hpp"

namespace brink {

/// Writes the values at x into the leading entries of a State.
using Profile = std::function<void(double x, State& values)>;

/// The mean of `count` values over the cell [left, right], to near round-off, across jumps and
/// kinks too. A profile that is constant inside the cell gives that constant exactly, whatever it
/// does on the faces. A value that is not finite at any sample makes its mean not finite.
State cell_average(const Profile& profile, int count, double left, double right);

}  // namespace brink
