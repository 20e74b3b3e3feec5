#include "store/draft.hpp"

#include <fcntl.h>

#include <utility>

#include "store/mpi_io.hpp"
#include "store/temporary_names.hpp"

namespace brink {

Draft::Draft(const Communicator& ranks, std::filesystem::path target)
    : ranks_(ranks), target_(std::move(target)) {
  const IoHints hints(ranks);
  name_ = text_from_first(ranks, [&] { return temporary_name(target_).string(); });
  if (ranks.first()) removal_.set([this] { discard(name_); });
  on_first(ranks, [&] { hints.create(name_); });
  // Without O_DSYNC, Linux's NFS client may widen a write to a whole page of its cache, and so put
  // old bytes over those that another node has just written beside it.
  file_.emplace(ranks, name_, O_RDWR | (ranks.count() > 1 ? O_DSYNC : 0));
}

void Draft::publish(const std::filesystem::path& earlier) {
  ranks_.together([&] {
    file().sync();
    file_.reset();
  });
  on_first(ranks_, [&] {
    if (!earlier.empty() && std::filesystem::exists(target_)) rename_durably(target_, earlier);
    rename_durably(name_, target_);
  });
}

}  // namespace brink
