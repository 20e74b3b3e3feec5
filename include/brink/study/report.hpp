#pragma once

#include <filesystem>
#include <string>

#include "brink/study/convergence.hpp"

namespace brink {

std::string study_table(const Study& study);
std::string study_csv(const Study& study);
std::string study_json(const Study& study);

/// Those that write_study() writes, and the picture.
std::vector<std::filesystem::path> study_files(const std::filesystem::path& folder);

/// Collective. Writes study.txt, study.csv and study.json into `folder`. Throws RunError.
void write_study(const Study& study, const std::filesystem::path& folder,
                 const Communicator& ranks = {});

}  // namespace brink
