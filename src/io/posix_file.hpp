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
  PosixFile(const PosixFile&) = delete;
  PosixFile& operator=(const PosixFile&) = delete;

  [[nodiscard]] int descriptor() const { return descriptor_; }
  [[nodiscard]] std::int64_t size() const;
  void read(std::int64_t offset, std::span<std::byte> bytes) const;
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

/// "run.h5" and ".lock" give "run.h5.lock".
std::filesystem::path with_suffix(std::filesystem::path file, const std::string& suffix);

}  // namespace brink
