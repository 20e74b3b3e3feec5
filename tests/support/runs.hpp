#pragma once

#include <gtest/gtest.h>

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "brink/solver/errors.hpp"
#include "brink/solver/simulation.hpp"
#include "support/cases.hpp"

namespace brink {

/// Overrides, each "dotted.key=value".
using Keys = std::vector<std::string>;

std::string cells_key(int cells);
std::string preset_key(const std::string& preset);
/// A number in a formula, with all its digits.
std::string digits(double value);

/// Reads a case from text, with each <NAME> in it or in the keys replaced by its formula. A formula
/// may use the others.
Case typed_case(const std::string& text, const Keys& keys = {},
                const std::map<std::string, std::string>& formulas = {});

/// A suite that runs once for each of some names, such as presets.
using ForEachName = testing::TestWithParam<std::string>;
std::string by_name(const testing::TestParamInfo<std::string>& instance);

/// Returns `value`, and lists it in the report of --gtest_output=json.
double noted(const std::string& name, double value);

/// Runs to the end, and returns the last sample.
Sample finish(Simulation& simulation);

/// The same, and calls `use(before, after)` with the samples either side of every step.
Sample for_each_step(Simulation& simulation,
                     const std::function<void(const Sample&, const Sample&)>& use);

/// Runs to the end, and integrates `rate(sample)` over time by the trapezium rule.
double time_integral(Simulation& simulation, const std::function<double(const Sample&)>& rate);

/// The errors from [exact] at the end of a run on these cells.
Errors final_errors(Case problem, int cells);

/// The order that two errors show, where the second is on `refinement` times the cells.
double observed_order(double coarse, double fine, double refinement);

/// The message of the InputError that stops the case before its first step; empty if there is none.
std::string refusal(const std::function<Case()>& read);

/// The message of the RunError that stops the run; empty if there is none.
std::string failure(Simulation& simulation);

/// The larger of the two, or NaN if either is: std::max would hide it.
double worst(double a, double b);

/// The fields of every cell.
std::vector<State> cell_fields(const Simulation& simulation);

/// The mean over cells of the difference in one conserved variable.
double mean_difference(const Simulation& a, const Simulation& b, int variable);

/// The largest difference in any conserved variable or face between one run and the reflection of
/// another in x = 0. Variable 1 is the momentum.
double mirror_difference(const Simulation& a, const Simulation& b);

}  // namespace brink
