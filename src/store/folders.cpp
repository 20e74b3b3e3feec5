#include "store/folders.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cstdlib>

#include "brink/base/error.hpp"
#include "store/first_rank.hpp"

namespace brink {

void make_folder(const Communicator& ranks, const std::filesystem::path& folder,
                 const std::string& purpose) {
  on_first(ranks, [&] {
    std::error_code error;
    std::filesystem::create_directories(folder, error);
    if (error || ::access(folder.c_str(), W_OK) != 0) {
      throw InputError(fmt::format("cannot keep the {} in the folder {}: {}", purpose,
                                   folder.string(),
                                   error ? error.message() : "it is not writable"));
    }
  });
}

std::string scratch_folder(const Communicator& ranks, const std::string& purpose,
                           Cleanup& removal) {
  return text_from_first(ranks, [&] {
    // Each node has a temporary folder of its own.
    const bool one_node = ranks.count_on_node() == ranks.count();
    std::string made = (one_node ? std::filesystem::temp_directory_path() : ".") /
                       fmt::format("brink-{}-XXXXXX", purpose);
    if (::mkdtemp(made.data()) == nullptr) throw RunError("cannot make the folder " + made);
    removal.set([made] {
      std::error_code ignored;
      std::filesystem::remove_all(made, ignored);
    });
    return made;
  });
}

}  // namespace brink
