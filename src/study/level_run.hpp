#pragma once

#include "brink/study/convergence.hpp"
#include "run/time_loop.hpp"
#include "store/checkpoint.hpp"
#include "store/level_file.hpp"

namespace brink {

/// Among a level's settings, the key of the versions of brink that have worked on it.
inline constexpr const char* version_key = "brink_version";

Case with_cells(Case problem, std::int64_t cells);

/// Whether a level's numbers are the same whatever the value of this setting, its cells aside.
bool is_immaterial_to_level(const std::string& key);

/// Collective. Solves `level` to its end, from `start` if there is one, and measures it. If the
/// options have a folder it leaves checkpoints there on the way, and the level at the end; the
/// caller must hold the Claim. Throws StudyStopped.
LevelRecord run_level(const Case& level, std::optional<Checkpoint> start,
                      const StudyOptions& options, const Deadline& deadline);

}  // namespace brink
