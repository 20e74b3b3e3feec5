#pragma once

#include <filesystem>
#include <optional>

#include "store/shared_file.hpp"

namespace brink {

/// Keeps other runs away from an output while any rank of this one lives. The locks are the
/// kernel's, on a file beside the output, so they end with their processes however those end.
class OutputLock {
 public:
  /// Collective. Throws InputError if the folder cannot be written or another run is at work.
  OutputLock(const Communicator& ranks, const std::filesystem::path& output);
  ~OutputLock();
  OutputLock(const OutputLock&) = delete;
  OutputLock& operator=(const OutputLock&) = delete;

  static std::filesystem::path name_for(const std::filesystem::path& output);

 private:
  std::filesystem::path path_;
  std::optional<SharedFile> file_;
};

}  // namespace brink
