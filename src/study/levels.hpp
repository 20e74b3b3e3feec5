#pragma once

#include <span>

#include "brink/study/convergence.hpp"
#include "study/level_run.hpp"

/// Finding the levels of a study that were run before, and having the others run. All is
/// collective.
namespace brink {

/// Whether the case's [exact] gives the errors at its end.
bool measures_exactly(const Case& problem);

/// The finished level, if the folder holds it whole. Throws InputError if it is another case's.
std::optional<LevelRecord> sound_level(const Case& problem, const StudyOptions& options,
                                       std::int64_t cells);

/// Each level: from the folder if it is finished there, and otherwise run, from its checkpoint if
/// it has one. With `whole`, `cells` are all of the study, and forcing removes any other case's
/// levels. Throws InputError before it writes anything, and StudyStopped.
std::vector<LevelRecord> obtain_levels(const Case& problem, std::span<const std::int64_t> cells,
                                       const StudyOptions& options, const Deadline& deadline,
                                       bool whole);

}  // namespace brink
