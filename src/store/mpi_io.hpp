#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>

#include "base/cleanup.hpp"
#include "store/first_rank.hpp"

namespace brink {

/// The MPI-IO hints that the user gives in BRINK_IO_HINTS, as "key=value;key=value".
class IoHints {
 public:
  /// Collective. Takes the first rank's, since mpirun may not pass the variable to other nodes.
  /// Throws InputError.
  explicit IoHints(const Communicator& ranks);
  /// Collective. For refusing bad hints before anything is written.
  static void check(const Communicator& ranks) { const IoHints read(ranks); }

  /// Local. Creates an empty file, which must not exist. Striping can be chosen only then.
  void create(const std::filesystem::path& file) const;

  /// Makes an HDF5 file access list open files on `ranks` together, through MPI-IO.
  void apply(const Communicator& ranks, std::int64_t access_list) const;

 private:
  std::map<std::string, std::string> hints_;
};

/// Collective. The name by which the ranks open a file together, once.
///
/// On one node Open MPI takes a semaphore that is named after the file. A kill can leave it taken,
/// and then every later run on a file of that name would hang. So there the name is a new symbolic
/// link, where the file system has those. `removal` is set to remove that link.
std::filesystem::path opening_name(const Communicator& ranks, const std::filesystem::path& file,
                                   Cleanup& removal);

}  // namespace brink
