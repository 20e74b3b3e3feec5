#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "brink/solver/case.hpp"

namespace brink {

/// Reads a case file and its tables. Each override is "dotted.key=value". With `own`, the file
/// needs no [system] table. Local to the rank; throws InputError.
Case read_case(const std::filesystem::path& file, const std::vector<std::string>& overrides = {},
               std::shared_ptr<const System> own = {});

/// The same for text in memory. `file` names it in errors, and tables are relative to it.
Case parse_case(const std::string& text, const std::filesystem::path& file = "case.toml",
                const std::vector<std::string>& overrides = {},
                std::shared_ptr<const System> own = {});

}  // namespace brink
