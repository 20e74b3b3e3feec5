#include "store/posix_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <utility>

#include "brink/base/error.hpp"

namespace brink {

PosixFile::PosixFile(std::filesystem::path path, int flags) : path_(std::move(path)) {
  constexpr mode_t as_umask_allows = 0666;
  descriptor_ = ::open(path_.c_str(), flags | O_CLOEXEC, as_umask_allows);
  if (descriptor_ < 0) fail("open", errno);
}

PosixFile::PosixFile(PosixFile&& other) noexcept
    : path_(std::move(other.path_)), descriptor_(std::exchange(other.descriptor_, -1)) {}

// Writers learn of late errors from sync().
PosixFile::~PosixFile() {
  if (descriptor_ >= 0) static_cast<void>(::close(descriptor_));
}

void PosixFile::fail(const char* action, int code) const {
  throw RunError(fmt::format("cannot {} {}: {}", action, path_.string(), std::strerror(code)));
}

std::int64_t PosixFile::size() const {
  struct stat status {};
  if (::fstat(descriptor_, &status) != 0) fail("read", errno);
  return status.st_size;
}

void PosixFile::read(std::int64_t offset, std::span<std::byte> bytes) const {
  while (!bytes.empty()) {
    const ssize_t done = ::pread(descriptor_, bytes.data(), bytes.size(), offset);
    if (done < 0 && errno == EINTR) continue;
    if (done < 0) fail("read", errno);
    if (done == 0) throw RunError(fmt::format("{} is cut short", path_.string()));
    bytes = bytes.subspan(done);
    offset += done;
  }
}

bool PosixFile::holds(std::int64_t offset, const std::string& bytes) const {
  if (size() < offset + std::ssize(bytes)) return false;
  std::string found(bytes.size(), '\0');
  read(offset, std::as_writable_bytes(std::span(found)));
  return found == bytes;
}

void PosixFile::write(std::int64_t offset, std::span<const std::byte> bytes) const {
  while (!bytes.empty()) {
    const ssize_t done = ::pwrite(descriptor_, bytes.data(), bytes.size(), offset);
    if (done < 0 && errno == EINTR) continue;
    if (done <= 0) fail("write", done < 0 ? errno : ENOSPC);
    bytes = bytes.subspan(done);
    offset += done;
  }
}

void PosixFile::resize(std::int64_t bytes) const {
  while (::ftruncate(descriptor_, bytes) != 0) {
    if (errno != EINTR) fail("write", errno);
  }
}

void PosixFile::reserve(std::int64_t bytes) const {
#ifdef __linux__
  const std::int64_t before = size();
  int code = EINTR;
  while (code == EINTR) code = ::fallocate(descriptor_, 0, before, bytes) == 0 ? 0 : errno;
  if (code == 0) return;
  if (code != EOPNOTSUPP && code != ENOSYS) {
    resize(before);
    fail("write", code);
  }
#endif
  // posix_fallocate would write to every block here, which is as slow as the output itself.
  struct statvfs disk {};
  if (::fstatvfs(descriptor_, &disk) != 0 || disk.f_blocks == 0) return;
  if (disk.f_bavail * disk.f_frsize < static_cast<std::uint64_t>(bytes)) fail("write", ENOSPC);
}

void PosixFile::sync() const {
  if (::fsync(descriptor_) != 0 && errno != EINVAL) fail("write", errno);
}

void rename_durably(const std::filesystem::path& from, const std::filesystem::path& to) {
  if (::rename(from.c_str(), to.c_str()) != 0) {
    throw RunError(fmt::format("cannot rename {} to {}: {}", from.string(), to.string(),
                               std::strerror(errno)));
  }
  PosixFile(folder_of(to), O_RDONLY).sync();
}

void discard(const std::filesystem::path& file) noexcept {
  static_cast<void>(::unlink(file.c_str()));
}

std::filesystem::path folder_of(const std::filesystem::path& file) {
  return file.has_parent_path() ? file.parent_path() : ".";
}

void refresh_names(const std::filesystem::path& folder) noexcept {
  const int descriptor = ::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor >= 0) static_cast<void>(::close(descriptor));
}

std::filesystem::path with_suffix(std::filesystem::path file, const std::string& suffix) {
  file += suffix;
  return file;
}

}  // namespace brink
