#pragma once

#include <filesystem>

#include "brink/solver/case.hpp"
#include "store/shared_file.hpp"

namespace brink {

/// Collective. Throws InputError if one of `written`, or of their temporary names, is the case file
/// or one of its tables, under any name.
void protect_inputs(const Communicator& ranks, const Case& problem,
                    const std::vector<std::filesystem::path>& written);

/// The right to write an output, or a level of a study, and the files that go with it. It keeps
/// other runs away while any rank of this one lives. The locks are the kernel's, on a file beside
/// the output, so they end with their processes however those end.
class Claim {
 public:
  /// Collective. Makes sure that none of them is an input, takes the lock, and removes the drafts
  /// that killed runs have left. Throws InputError.
  Claim(const Communicator& ranks, const Case& problem, const std::filesystem::path& output);

  /// The output, its checkpoints and its lock.
  static std::vector<std::filesystem::path> names(const std::filesystem::path& output);

 private:
  /// Throws InputError if the folder cannot be written or another run is at work.
  void lock(const Communicator& ranks, const std::filesystem::path& output);

  std::optional<SharedFile> lock_file_;
  Cleanup removal_;  ///< Last, so that the file is removed while it is still locked.
};

}  // namespace brink
