#pragma once

#include <filesystem>
#include <optional>

#include "store/posix_file.hpp"

namespace brink {

/// One file, open on every rank.
///
/// A name does not prove that. On NFS a node may remember for a minute which file a name led to, or
/// that it led to none, and a folder such as /tmp is another on each node. So every rank must find
/// in its file what the first rank has in its own: a random token, put at the end for a moment, or
/// in a file that is only read the first bytes, where brink's formats keep their checksums. If some
/// rank does not, all try a hard link with a new name, which no node can have cached.
class SharedFile {
 public:
  /// Collective. `flags` are those of open(2), with O_RDONLY or O_RDWR. The first rank passes the
  /// file as `held` if it has it open already. Throws RunError if a rank cannot reach it.
  SharedFile(const std::filesystem::path& path, int flags, std::optional<PosixFile> held = {});
  ~SharedFile();
  SharedFile(const SharedFile&) = delete;
  SharedFile& operator=(const SharedFile&) = delete;

  const PosixFile& operator*() const { return *file_; }
  const PosixFile* operator->() const { return &*file_; }
  /// A name that leads to the file on every rank, for as long as this lives.
  [[nodiscard]] const std::filesystem::path& name() const { return name_; }

 private:
  struct Mark;
  void reach(int flags, const Mark& mark);
  void link_new_name();

  std::optional<PosixFile> file_;
  std::filesystem::path name_;
  bool linked_ = false;
};

/// Collective. Whether the first rank finds a file of this name.
bool exists_for_first(const std::filesystem::path& path);

}  // namespace brink
