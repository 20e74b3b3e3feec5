#pragma once

#include <filesystem>
#include <string>
#include <vector>

/// The cases that come with brink, which lie in `folder`.
namespace brink {

/// In order of name.
std::vector<std::filesystem::path> bundled_cases(const std::filesystem::path& folder);

/// `argument` itself if it is a file, or else the bundled case that it names. Throws InputError.
std::filesystem::path find_case(const std::string& argument, const std::filesystem::path& folder);

}  // namespace brink
