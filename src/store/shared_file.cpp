#include "store/shared_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <string>
#include <utility>

#include "brink/base/error.hpp"
#include "store/temporary_names.hpp"

namespace brink {

/// Bytes that tell a file from any other that has had its name.
struct SharedFile::Mark {
  std::int64_t offset = 0;
  std::string bytes{};

  /// Collective. `file` is needed on the first rank alone.
  Mark(const Communicator& ranks, const std::optional<PosixFile>& file, bool writes) {
    on_first(ranks, [&] {
      if (writes) {
        offset = file->size();
        bytes = random_token();
        file->write(offset, std::as_bytes(std::span(bytes)));
        file->sync();
      } else {
        constexpr std::int64_t head_bytes = 4096;
        bytes.resize(std::min(head_bytes, file->size()));
        file->read(0, std::as_writable_bytes(std::span(bytes)));
      }
    });
    ranks.sum(std::span(&offset, 1));
    ranks.broadcast(bytes, 0);
  }
};

SharedFile::SharedFile(const Communicator& ranks, const std::filesystem::path& path, int flags,
                       std::optional<PosixFile> held)
    : ranks_(ranks), file_(std::move(held)), name_(path) {
  on_first(ranks, [&] {
    if (!file_) file_.emplace(path, flags);
  });
  if (ranks.count() == 1) return;

  const bool writes = (flags & O_ACCMODE) != O_RDONLY;
  const Mark mark(ranks, file_, writes);
  std::string failure;
  for (const bool by_link : {false, true}) {
    try {
      if (by_link) link_new_name();
      reach(flags, mark);
      failure.clear();
      break;
    } catch (const RunError& error) {
      if (failure.empty()) failure = error.what();
    }
  }
  ranks.together([&] {
    if (ranks.first() && writes) file_->resize(mark.offset);
    if (failure.empty()) return;
    throw RunError(failure + "\n  hint: it must be in a folder that every node shares");
  });
}

void SharedFile::reach(int flags, const Mark& mark) {
  ranks_.together([&] {
    if (file_) return;
    refresh_names(folder_of(name_));
    PosixFile found(name_, flags);
    if (!found.holds(mark.offset, mark.bytes)) {
      throw RunError(fmt::format("{} is another file on rank {} than on the first rank",
                                 name_.string(), ranks_.rank()));
    }
    file_.emplace(std::move(found));
  });
}

void SharedFile::link_new_name() {
  name_ = text_from_first(ranks_, [&] {
    const std::filesystem::path link = temporary_name(name_);
    std::filesystem::create_hard_link(name_, link);
    link_removal_.set([link] { discard(link); });
    return link.string();
  });
  // Ranks that had the file by its old name must prove the new one too.
  if (!ranks_.first()) file_.reset();
}

bool exists_for_first(const Communicator& ranks, const std::filesystem::path& path) {
  std::error_code unknown;
  return number_from_first(ranks, [&] { return std::filesystem::exists(path, unknown); }) != 0;
}

}  // namespace brink
