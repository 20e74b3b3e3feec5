#include "case/bundled.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "brink/base/error.hpp"

namespace brink {

namespace fs = std::filesystem;

std::vector<fs::path> bundled_cases(const fs::path& folder) {
  std::vector<fs::path> files;
  std::error_code missing;
  for (const auto& entry : fs::directory_iterator(folder, missing)) {
    if (entry.path().extension() == ".toml") files.push_back(entry.path());
  }
  std::ranges::sort(files, {}, &fs::path::stem);
  return files;
}

fs::path find_case(const std::string& argument, const fs::path& folder) {
  std::error_code unknown;
  if (fs::exists(argument, unknown) && !fs::is_directory(argument, unknown)) return argument;
  std::vector<std::string> names;
  for (const auto& file : bundled_cases(folder)) {
    // Not with ".toml": that means the user's own file, and a bundled one must not stand in for it.
    if (file.stem() == argument) return file;
    names.push_back(file.stem().string());
  }
  if (fs::path(argument).has_parent_path() || fs::is_directory(argument, unknown)) return argument;
  throw InputError(fmt::format("{}: there is no such file or bundled case{}", argument,
                               suggestion(fs::path(argument).stem().string(), names)));
}

}  // namespace brink
