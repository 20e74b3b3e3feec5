#pragma once

#include <filesystem>
#include <string>

#include "base/cleanup.hpp"
#include "brink/parallel/communicator.hpp"

/// Folders for many runs. `purpose` is a word for what they make up. All is collective.
namespace brink {

/// Makes it, if it is not there. Throws InputError if it cannot be written.
void make_folder(const Communicator& ranks, const std::filesystem::path& folder,
                 const std::string& purpose);

/// A new folder that all the ranks see. `removal` is set to remove it.
std::string scratch_folder(const Communicator& ranks, const std::string& purpose, Cleanup& removal);

}  // namespace brink
