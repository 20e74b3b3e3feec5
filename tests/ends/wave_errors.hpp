#pragma once

#include <string>

#include "ends/wave_problem.hpp"

namespace brink::waves {

/// A variable's mean error is the mean over the cells of its distance from the value that the exact
/// averages of the conserved variables give. The variables are the density, the velocity, and the
/// pressure or tracer; or the one scalar.
///
/// Its jump is its range in the exact solution within the domain. Where no wave enters, it is the
/// difference between the state inside and the one that the law asked for, or across the shock that
/// has left.
///
/// These errors are mean error over jump, for the variable in which that is greatest.
struct WaveErrors {
  double last = 0;  ///< At the end of the run.
  /// The mean over several times in the second half of the wave's life. A shock's error at one time
  /// scatters with its place in a cell, by as much as a finer grid gains.
  double typical = 0;
};

/// Runs a case of the problem, and measures the cells on the inner side of the problem's end.
/// Throws what the run throws.
WaveErrors run_wave(const WaveProblem& problem, const std::string& text);

}  // namespace brink::waves
