#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "brink/dae/dae.hpp"

namespace brink {

/// Means over the steps of the error's length along the rows of B, and along those of G.
struct DaeErrors {
  double differential = 0;
  double algebraic = 0;
};

const std::vector<std::string>& dae_problem_names();

/// Steps one of the four small problems of Skevington (2021) from t = 0 to 1. Throws InputError for
/// a bad argument, and RunError if a step fails.
DaeErrors run_dae_problem(const std::string& problem, Projection projection, int order,
                          std::int64_t steps);

}  // namespace brink
