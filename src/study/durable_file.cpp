#include "study/durable_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <random>
#include <utility>

#include "brink/base/error.hpp"
#include "brink/parallel/ranks.hpp"

namespace brink {

DurableFile::DurableFile(std::filesystem::path path)
    : path_(std::move(path)),
      descriptor_(::open(path_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) fail();
}

DurableFile::~DurableFile() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

void DurableFile::write(std::int64_t offset, std::span<const std::byte> bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::pwrite(descriptor_, bytes.data(), bytes.size(), offset);
    if (written < 0 && errno == EINTR) continue;
    if (written <= 0) fail();
    offset += written;
    bytes = bytes.subspan(static_cast<std::size_t>(written));
  }
}

void DurableFile::finish() {
  if (::fsync(descriptor_) != 0 || ::close(std::exchange(descriptor_, -1)) != 0) fail();
}

void DurableFile::fail() const {
  throw RunError(fmt::format("cannot write {}: {}", path_.string(), std::strerror(errno)));
}

void publish(const std::filesystem::path& path, const std::function<void(DurableFile&)>& write) {
  // The random part keeps apart two jobs that write the same file.
  std::string temporary = fmt::format("{}.{:08x}.part", path.string(), std::random_device()());
  ranks::broadcast(temporary, 0);
  try {
    ranks::together([&] {
      if (ranks::first()) DurableFile(temporary).finish();
    });
    ranks::together([&] {
      DurableFile file(temporary);
      write(file);
      file.finish();
    });
    ranks::together([&] {
      if (ranks::first()) std::filesystem::rename(temporary, path);
    });
  } catch (const RunError&) {
    std::error_code already_gone;
    if (ranks::first()) std::filesystem::remove(temporary, already_gone);
    throw;
  }
}

}  // namespace brink
