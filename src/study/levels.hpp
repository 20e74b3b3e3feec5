#pragma once

#include "brink/study/convergence.hpp"
#include "study/level_file.hpp"

/// Running the levels of a study, and finding those that were run before. All is collective.
namespace brink {

Case with_cells(Case problem, std::int64_t cells);

/// Whether the case's [exact] gives the errors at its end.
bool measures_exactly(const Case& problem);

/// Throws InputError, naming the key, if the record is not of this case.
void check_same_case(const LevelRecord& record, const Case& problem);

/// Refuses a level that is still to be run and does not fit the memory.
void check_memory(const Case& problem, std::int64_t cells, const StudyOptions& options);

/// Refuses a folder that holds another case's levels, unless forced.
void check_folder(const Case& problem, const StudyOptions& options);

/// The level from the folder if it is there and sound; otherwise runs it and keeps it.
LevelRecord obtain_level(const Case& problem, std::int64_t cells, const StudyOptions& options);

/// Removes the levels of any other case.
void remove_foreign_levels(const Case& problem, const std::filesystem::path& folder);

}  // namespace brink
