#include "study/publish.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <random>

#include "brink/base/error.hpp"
#include "brink/parallel/ranks.hpp"

namespace brink {

void publish(const std::filesystem::path& path,
             const std::function<void(const PosixFile&)>& write) {
  // The random part keeps apart two jobs that write the same file.
  std::string temporary = fmt::format("{}.{:08x}.part", path.string(), std::random_device()());
  ranks::broadcast(temporary, 0);
  try {
    ranks::together([&] {
      if (ranks::first()) PosixFile(temporary, O_WRONLY | O_CREAT | O_EXCL).sync();
    });
    ranks::together([&] {
      const PosixFile file(temporary, O_WRONLY);
      write(file);
      file.sync();
    });
    ranks::together([&] {
      if (ranks::first()) rename_durably(temporary, path);
    });
  } catch (const RunError&) {
    if (ranks::first()) discard(temporary);
    throw;
  }
}

}  // namespace brink
