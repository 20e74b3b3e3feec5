#include "store/mpi_io.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <cstdlib>
#include <sstream>

#include "parallel/mpi_check.hpp"
#include "store/hdf5.hpp"
#include "store/posix_file.hpp"
#include "store/temporary_names.hpp"

namespace brink {
namespace {

/// Open MPI must have some way to keep shared file pointers, though HDF5 never uses them.
/// `individual` and `lockedfile` make files for each rank at every open, beside the one opened.
/// `sm` makes none there, and on several nodes it stands aside. It needs the launcher's folder,
/// which a process that runs alone does not have. Open MPI reads the choice once in a process, and
/// ranks that later open a file together must agree, so it follows the job, not the communicator.
void choose_shared_pointers() {
  setenv("OMPI_MCA_sharedfp",
         Communicator().count() > 1 ? "^individual,lockedfile" : "^sm,lockedfile", 0);
}

/// The MPI_Info with which a file is opened. `release` is set to free it.
MPI_Info opening_info(const std::map<std::string, std::string>& hints, Cleanup& release) {
  choose_shared_pointers();
  MPI_Info info = MPI_INFO_NULL;
  check_mpi(MPI_Info_create(&info));
  release.set([info]() mutable { static_cast<void>(MPI_Info_free(&info)); });
  for (const auto& [key, value] : hints) check_mpi(MPI_Info_set(info, key.c_str(), value.c_str()));
  return info;
}

}  // namespace

IoHints::IoHints(const Communicator& ranks) {
  const char* given = std::getenv("BRINK_IO_HINTS");
  std::string text = given == nullptr ? "" : given;
  ranks.broadcast(text, 0);
  std::istringstream items(text);
  for (std::string item; std::getline(items, item, ';');) {
    std::erase(item, ' ');
    if (item.empty()) continue;
    const std::size_t sign = item.find('=');
    const std::string key = item.substr(0, sign);
    const std::string value = sign == std::string::npos ? "" : item.substr(sign + 1);
    if (key.empty() || key.size() >= MPI_MAX_INFO_KEY || value.empty() ||
        value.size() >= MPI_MAX_INFO_VAL || value.find('=') != std::string::npos) {
      throw InputError(
          fmt::format("BRINK_IO_HINTS: '{}' is not an MPI-IO hint\n"
                      "  hint: write them as \"striping_factor=8;striping_unit=4194304\"",
                      item));
    }
    hints_[key] = value;
  }
}

void IoHints::create(const std::filesystem::path& file) const {
  if (hints_.empty()) {
    const PosixFile created(file, O_WRONLY | O_CREAT | O_EXCL);
    return;
  }
  Cleanup release;
  MPI_File created = MPI_FILE_NULL;
  int code =
      MPI_File_open(MPI_COMM_SELF, file.c_str(), MPI_MODE_WRONLY | MPI_MODE_CREATE | MPI_MODE_EXCL,
                    opening_info(hints_, release), &created);
  if (code == MPI_SUCCESS) code = MPI_File_close(&created);
  if (code == MPI_SUCCESS) return;
  std::string reason(MPI_MAX_ERROR_STRING, '\0');
  int length = 0;
  check_mpi(MPI_Error_string(code, reason.data(), &length));
  throw RunError(fmt::format("cannot create {} with the hints of BRINK_IO_HINTS: {}", file.string(),
                             reason.substr(0, length)));
}

void IoHints::apply(const Communicator& ranks, std::int64_t access_list) const {
  Cleanup release;
  hdf5::check(H5Pset_fapl_mpio(access_list, to_mpi(ranks), opening_info(hints_, release)));
}

std::filesystem::path opening_name(const Communicator& ranks, const std::filesystem::path& file,
                                   Cleanup& removal) {
  if (ranks.count() == 1 || ranks.count_on_node() < ranks.count()) return file;
  return text_from_first(ranks, [&] {
    const std::filesystem::path link = temporary_name(file);
    std::error_code unsupported;
    std::filesystem::create_symlink(file.filename(), link, unsupported);
    if (unsupported) return file.string();
    removal.set([link] { discard(link); });
    return link.string();
  });
}

}  // namespace brink
