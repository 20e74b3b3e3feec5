#pragma once

#include <filesystem>
#include <optional>

#include "io/posix_file.hpp"

namespace brink {

/// Keeps other runs away from an output while any rank of this one lives. The locks are the
/// kernel's, on a file beside the output, so they end with their processes however those end.
class OutputLock {
 public:
  /// Collective. Throws InputError if the folder cannot be written or another run is at work.
  explicit OutputLock(const std::filesystem::path& output);
  ~OutputLock();
  OutputLock(const OutputLock&) = delete;
  OutputLock& operator=(const OutputLock&) = delete;

 private:
  void claim(const std::filesystem::path& output);
  [[nodiscard]] bool try_claim();

  std::filesystem::path path_;
  std::optional<PosixFile> file_;
};

}  // namespace brink
