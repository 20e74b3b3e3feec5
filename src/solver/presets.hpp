#pragma once

#include "brink/solver/scheme.hpp"

namespace brink {

/// What a preset means beyond the values of its keys.
struct PresetRules {
  std::string variant{};   ///< Of the system, if it has one by this name.
  bool unguarded = false;  ///< This and the next are as in EndScheme.
  bool shortcut = false;
};
PresetRules rules_of(Preset preset);

}  // namespace brink
