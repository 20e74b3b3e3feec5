#pragma once

#include "support/runs.hpp"

namespace brink {

/// A simple wave of shallow water with u - 2c = -2, whose speed L = u + c solves x = L t + L^2. The
/// keys may use its exact <L>, <H>, <U> and <Hx>.
Case simple_wave(const Keys& keys);

/// Moves the simple wave's right end with the fluid, by a law that is nonlinear in any variables.
inline const std::string nonlinear_front =
    "right.equations=['u = xdot', 'h^2 - h*u/2 = <H>^2 - <H>*<U>/2']";

/// The largest errors of any field in the "cells" and at the "left" and "right" ends, at several
/// times from now to just before `until`. At a single time an end's error may pass through zero,
/// and a step that is cut short to land there changes its constant.
std::map<std::string, double> peak_errors(Simulation& simulation, double until);

/// The same over a whole run on these cells.
std::map<std::string, double> peak_errors(Case problem, int cells);

}  // namespace brink
