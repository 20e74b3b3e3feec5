#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <span>

namespace brink {

/// A file that several ranks may write parts of. Every failure is a RunError.
class DurableFile {
 public:
  explicit DurableFile(std::filesystem::path path);
  ~DurableFile();
  DurableFile(const DurableFile&) = delete;
  DurableFile& operator=(const DurableFile&) = delete;

  void write(std::int64_t offset, std::span<const std::byte> bytes);
  /// Returns once the bytes are on the disk.
  void finish();

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path path_;
  int descriptor_;
};

/// Collective. Every rank writes its part to a temporary file, which then replaces `path` at once.
void publish(const std::filesystem::path& path, const std::function<void(DurableFile&)>& write);

}  // namespace brink
