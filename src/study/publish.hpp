#pragma once

#include <filesystem>
#include <functional>

#include "io/posix_file.hpp"

namespace brink {

/// Collective. Every rank writes its part to a temporary file, which then replaces `path` at once.
/// Throws RunError, and then leaves `path` as it was.
void publish(const std::filesystem::path& path, const std::function<void(const PosixFile&)>& write);

}  // namespace brink
