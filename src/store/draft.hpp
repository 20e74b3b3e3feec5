#pragma once

#include <filesystem>
#include <optional>

#include "store/shared_file.hpp"

namespace brink {

/// A file that the ranks write under a temporary name, and that takes its real name only when it is
/// whole. Unless it is published, it is removed. Members are collective, and throw RunError.
class Draft {
 public:
  Draft(const Communicator& ranks, std::filesystem::path target);

  /// Local. Ranks may write neighbouring bytes through it at the same time.
  [[nodiscard]] const PosixFile& file() const { return **file_; }
  /// Local. For a library that opens the file itself, on the first rank.
  [[nodiscard]] const std::filesystem::path& name() const { return name_; }

  /// Waits until the disk has it all, and renames it to the target. Any file there is replaced, or
  /// renamed to `earlier` if that is given.
  void publish(const std::filesystem::path& earlier = {});

 private:
  Communicator ranks_;
  std::filesystem::path target_;
  std::filesystem::path name_;
  std::optional<SharedFile> file_;
  Cleanup removal_;
};

}  // namespace brink
