// A library to preload, which makes one machine behave in some ways as a cluster does.
//
// MOCK_FOLDER   The shared folder. Other files are left alone.
// MOCK_LOG      A file that gets a line for each file created there, and for each MPI-IO hint.
// MOCK_STALE    The ranks, as digits, that are on a node with a cache of names, as on NFS. A name
//               goes on leading to the file that it first led to, whatever is renamed or removed.
// MOCK_CACHE    A folder that holds that cache, as hard links, from one run to the next.
// MOCK_REFRESH  If set, opening the shared folder empties the cache, as Linux's client does.

#include <linux/fcntl.h>
#include <mpi.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <cstdarg>
#include <cstdlib>
#include <filesystem>
#include <optional>
#include <string>
#include <utility>

namespace {

namespace fs = std::filesystem;

std::string setting(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

int really_open(const fs::path& path, int flags, int mode) {
  return static_cast<int>(syscall(SYS_openat, AT_FDCWD, path.c_str(), flags, mode));
}

void note(const std::string& words) {
  if (setting("MOCK_LOG").empty()) return;
  const std::string line = words + "\n";
  const int log = really_open(setting("MOCK_LOG"), O_WRONLY | O_APPEND | O_CREAT, 0600);
  if (write(log, line.data(), line.size()) < 0) std::abort();
  close(log);
}

/// The name without links, if it is in the shared folder.
std::optional<fs::path> shared_path(const char* name) {
  const std::string folder = setting("MOCK_FOLDER");
  std::error_code ignored;
  const fs::path path = fs::weakly_canonical(fs::absolute(name, ignored), ignored);
  if (folder.empty() || !path.string().starts_with(folder)) return {};
  return path;
}

/// The file that this rank's node takes `name` for.
fs::path look_up(const char* name) {
  const std::string rank = setting("OMPI_COMM_WORLD_RANK");
  if (rank.empty() || setting("MOCK_STALE").find(rank) == std::string::npos) return name;
  const auto path = shared_path(name);
  if (!path || fs::is_directory(*path)) return name;
  const fs::path cached = fs::path(setting("MOCK_CACHE")) / rank / path->filename();
  std::error_code ignored;
  fs::create_directories(cached.parent_path());
  fs::create_hard_link(*path, cached, ignored);
  return fs::exists(cached) ? cached : name;
}

/// Set while the mock itself looks at files, which it must see as they are.
thread_local bool is_inside = false;

int open_on_node(const char* name, int flags, int mode) {
  const bool was_inside = std::exchange(is_inside, true);
  const auto path = was_inside ? std::nullopt : shared_path(name);
  if (path && (flags & O_CREAT) != 0 && !fs::exists(*path)) {
    note("create " + path->filename().string());
  }
  if (path && fs::is_directory(*path) && !setting("MOCK_REFRESH").empty()) {
    fs::remove_all(fs::path(setting("MOCK_CACHE")) / setting("OMPI_COMM_WORLD_RANK"));
  }
  const fs::path found = path ? look_up(name) : name;
  is_inside = was_inside;
  return really_open(found, flags, mode);
}

}  // namespace

extern "C" {

int open(const char* name, int flags, ...) {  // NOLINT(cert-dcl50-cpp): it stands in for C's.
  std::va_list rest;
  va_start(rest, flags);
  const int mode = (flags & O_CREAT) != 0 ? va_arg(rest, int) : 0;
  va_end(rest);
  return open_on_node(name, flags, mode);
}

int open64(const char* name, int flags, ...) __attribute__((alias("open")));

int __open_2(const char* name, int flags) {  // NOLINT: what a fortified library calls for open().
  return open_on_node(name, flags, 0);
}

int stat_on_node(const char* name, void* status) __asm__("stat");
int stat_on_node(const char* name, void* status) {
  const bool was_inside = std::exchange(is_inside, true);
  const fs::path found = was_inside ? name : look_up(name);
  is_inside = was_inside;
  return static_cast<int>(syscall(SYS_newfstatat, AT_FDCWD, found.c_str(), status, 0));
}

int MPI_File_open(MPI_Comm comm, const char* filename, int amode, MPI_Info info, MPI_File* fh) {
  int keys = 0;
  if (info != MPI_INFO_NULL) MPI_Info_get_nkeys(info, &keys);
  for (int k = 0; k < keys; ++k) {
    std::array<char, MPI_MAX_INFO_KEY + 1> key{};
    std::array<char, MPI_MAX_INFO_VAL + 1> value{};
    int found = 0;
    MPI_Info_get_nthkey(info, k, key.data());
    MPI_Info_get(info, key.data(), MPI_MAX_INFO_VAL, value.data(), &found);
    note(std::string((amode & MPI_MODE_CREATE) != 0 ? "creating " : "opening ") + key.data() + "=" +
         value.data());
  }
  return PMPI_File_open(comm, filename, amode, info, fh);
}
}
