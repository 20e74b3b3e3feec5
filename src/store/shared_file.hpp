#pragma once

#include <filesystem>
#include <optional>

#include "base/cleanup.hpp"
#include "store/first_rank.hpp"
#include "store/posix_file.hpp"

namespace brink {

/// One file, open on every rank.
///
/// Opening the same name is not enough. On NFS a node may remember for a minute which file a name
/// led to, or that it led to none, and each node has a /tmp of its own. So every rank must find a
/// mark in its file: a random token that the first rank appends for a moment or, if the file is
/// only read, its first bytes, where brink's formats keep their checksums. If some rank does not,
/// all try a hard link with a new name, which no node can have cached.
class SharedFile {
 public:
  /// Collective. `flags` are those of open(2), with O_RDONLY or O_RDWR. The first rank passes the
  /// file as `held` if it has it open already. Throws RunError if a rank cannot reach it.
  SharedFile(const Communicator& ranks, const std::filesystem::path& path, int flags,
             std::optional<PosixFile> held = {});

  const PosixFile& operator*() const { return *file_; }
  const PosixFile* operator->() const { return &*file_; }
  /// A name that leads to the file on every rank, for as long as this lives.
  [[nodiscard]] const std::filesystem::path& name() const { return name_; }
  [[nodiscard]] const Communicator& communicator() const { return ranks_; }

 private:
  struct Mark;
  void reach(int flags, const Mark& mark);
  void link_new_name();

  Communicator ranks_;
  std::optional<PosixFile> file_;
  std::filesystem::path name_;
  Cleanup link_removal_;
};

/// Collective. Whether the first rank finds a file of this name.
bool exists_for_first(const Communicator& ranks, const std::filesystem::path& path);

}  // namespace brink
