#pragma once

#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "brink/base/error.hpp"

namespace brink {

enum Side : int { left_side = 0, right_side = 1 };

/// Where waves are evaluated: at the end's value, at the nearest cell's, or at their mean.
enum class Place { end, cell, centre };

struct SwitchSpec {
  Text when{};
  Text to{};
};

/// One law: the keys of [left] or [right], or of one of their modes.
struct LawSpec {
  std::string name{};  ///< Of the mode; empty for the end's own keys.
  Location where{};    ///< Of `equations` where there are any, else of the table.
  std::optional<Text> type{};
  std::map<std::string, Text> arguments{};  ///< The type's keys, such as froude.
  std::vector<Text> equations{};
  std::vector<Text> if_incoming{};
  std::vector<SwitchSpec> switches{};
};

struct EndSpec {
  LawSpec law{};  ///< With modes, its equations and if_incoming are added to every mode.
  std::vector<LawSpec> modes{};
  std::optional<Text> start{};
  std::vector<std::pair<Text, double>> states{};  ///< Names and first values.
  std::optional<double> xdot{};  ///< The first speed, where the law leaves it free.
};

}  // namespace brink
