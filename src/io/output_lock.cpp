#include "io/output_lock.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>

#include <cerrno>
#include <chrono>
#include <thread>

#include "brink/base/error.hpp"
#include "brink/parallel/ranks.hpp"

namespace brink {
namespace {

/// The first rank holds one byte alone. The others share a second, so that a new run also waits
/// for ranks that have outlived their first.
constexpr off_t owner_byte = 0;
constexpr off_t writers_byte = 1;

/// Ranks live on for a second or two after their launcher is killed.
constexpr std::chrono::seconds patience{5};
constexpr std::chrono::milliseconds retry_after{50};

enum class Answer { granted, taken, unsupported };

Answer set_lock(const PosixFile& file, off_t byte, short kind) {
  struct flock lock {};
  lock.l_type = kind;
  lock.l_whence = SEEK_SET;
  lock.l_start = byte;
  lock.l_len = 1;
  if (::fcntl(file.descriptor(), F_SETLK, &lock) == 0) return Answer::granted;
  return errno == EACCES || errno == EAGAIN || errno == EINTR ? Answer::taken : Answer::unsupported;
}

bool is_at(const PosixFile& file, const std::filesystem::path& path) {
  struct stat held {};
  struct stat named {};
  return ::fstat(file.descriptor(), &held) == 0 && ::stat(path.c_str(), &named) == 0 &&
         held.st_ino == named.st_ino;
}

}  // namespace

OutputLock::OutputLock(const std::filesystem::path& output) : path_(with_suffix(output, ".lock")) {
  ranks::together([&] {
    if (ranks::first()) claim(output);
  });
  try {
    ranks::together([&] {
      if (ranks::first()) return;
      file_.emplace(path_, O_RDWR);
      // The first rank has found the byte free, or has warned that there are no locks.
      static_cast<void>(set_lock(*file_, writers_byte, F_RDLCK));
    });
  } catch (const RunError& error) {
    if (ranks::first()) discard(path_);
    throw InputError(fmt::format(
        "{}\n  hint: the output must be in a folder that every node shares", error.what()));
  }
}

bool OutputLock::try_claim() {
  file_.emplace(path_, O_RDWR | O_CREAT);
  const Answer answer = set_lock(*file_, owner_byte, F_WRLCK);
  if (answer == Answer::unsupported) {
    fmt::print(stderr, "warning: {} cannot be locked here, so start only one run on its output\n",
               path_.string());
    return true;
  }
  // A run that ends removes the file, which it may have done since we opened it.
  return answer == Answer::granted && set_lock(*file_, writers_byte, F_WRLCK) == Answer::granted &&
         set_lock(*file_, writers_byte, F_UNLCK) == Answer::granted && is_at(*file_, path_);
}

void OutputLock::claim(const std::filesystem::path& output) {
  const auto deadline = std::chrono::steady_clock::now() + patience;
  try {
    while (!try_claim()) {
      file_.reset();
      if (std::chrono::steady_clock::now() > deadline) {
        throw InputError(fmt::format(
            "another run is writing {}\n  hint: wait for it to end, or choose another output",
            output.string()));
      }
      std::this_thread::sleep_for(retry_after);
    }
  } catch (const RunError& error) {
    throw InputError(fmt::format("cannot write {}\n  {}", output.string(), error.what()));
  }
}

OutputLock::~OutputLock() {
  if (ranks::first()) discard(path_);
}

}  // namespace brink
