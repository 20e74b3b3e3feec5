#pragma once

#include "brink/parallel/communicator.hpp"
#include "case/case_source.hpp"
#include "sweep/axis.hpp"

namespace brink {

struct Member {
  std::string output{};   ///< From the sweep's folder. Empty if its case cannot be read.
  std::string refusal{};  ///< Why not.
};

/// A case with every combination of some values.
struct SweepPlan {
  CaseSource source{};
  std::vector<Axis> axes{};
  std::vector<Member> members{};
  Case sample{};  ///< Of a member that can be run.

  /// Those of `source`, and then the member's own.
  [[nodiscard]] std::vector<std::string> overrides(std::size_t member) const;
  [[nodiscard]] CaseSource source_of(std::size_t member) const;
};

/// Collective, and writes nothing. Throws InputError if no member can be run.
SweepPlan plan_sweep(CaseSource source, std::vector<Axis> axes, const Communicator& ranks);

}  // namespace brink
