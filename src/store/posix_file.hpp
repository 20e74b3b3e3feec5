#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <span>
#include <string>

namespace brink {

/// An open file. Every failure is a RunError that names the file and the system's reason.
class PosixFile {
 public:
  /// `flags` are those of open(2).
  PosixFile(std::filesystem::path path, int flags);
  ~PosixFile();
  PosixFile(PosixFile&& other) noexcept;
  PosixFile& operator=(PosixFile&&) = delete;

  [[nodiscard]] int descriptor() const { return descriptor_; }
  [[nodiscard]] std::int64_t size() const;
  void read(std::int64_t offset, std::span<std::byte> bytes) const;
  /// Whether the file has just these bytes at `offset`.
  [[nodiscard]] bool holds(std::int64_t offset, const std::string& bytes) const;
  void write(std::int64_t offset, std::span<const std::byte> bytes) const;
  void resize(std::int64_t bytes) const;
  /// Makes sure that the file can grow by `bytes`. It may lengthen the file by that much.
  void reserve(std::int64_t bytes) const;
  void sync() const;

 private:
  [[noreturn]] void fail(const char* action, int code) const;

  std::filesystem::path path_;
  int descriptor_ = -1;
};

/// Renames in one step, and so that a power cut does not undo it.
void rename_durably(const std::filesystem::path& from, const std::filesystem::path& to);

/// Removes a file if it is there and can be removed.
void discard(const std::filesystem::path& file) noexcept;

/// The folder that holds `file`, which is "." for a bare name.
std::filesystem::path folder_of(const std::filesystem::path& file);

/// Opens a folder, which makes an NFS client ask the server whether the names that it has cached
/// there still hold.
void refresh_names(const std::filesystem::path& folder) noexcept;

/// "run.h5" and ".lock" give "run.h5.lock".
std::filesystem::path with_suffix(std::filesystem::path file, const std::string& suffix);

}  // namespace brink
