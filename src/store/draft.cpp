#include "store/draft.hpp"

#include <fcntl.h>

#include <string>
#include <utility>

#include "brink/base/error.hpp"
#include "brink/parallel/ranks.hpp"
#include "store/mpi_io.hpp"
#include "store/temporary_names.hpp"

namespace brink {

Draft::Draft(std::filesystem::path target) : target_(std::move(target)) {
  const IoHints hints;
  std::string name = ranks::first() ? temporary_name(target_).string() : "";
  ranks::broadcast(name, 0);
  name_ = name;
  try {
    ranks::together([&] {
      if (ranks::first()) hints.create(name_);
    });
    // Without O_DSYNC, Linux's NFS client may widen a write to a whole page of its cache, and so
    // put old bytes over those that another node has just written beside it.
    file_.emplace(name_, O_RDWR | (ranks::count() > 1 ? O_DSYNC : 0));
  } catch (const RunError&) {
    if (ranks::first()) discard(name_);
    throw;
  }
}

Draft::~Draft() {
  if (ranks::first()) discard(name_);
}

void Draft::publish(const std::filesystem::path& earlier) {
  ranks::together([&] {
    file().sync();
    file_.reset();
  });
  ranks::together([&] {
    if (!ranks::first()) return;
    if (!earlier.empty() && std::filesystem::exists(target_)) rename_durably(target_, earlier);
    rename_durably(name_, target_);
  });
}

}  // namespace brink
