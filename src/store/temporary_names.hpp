#pragma once

#include <filesystem>
#include <string>
#include <vector>

/// Names that are used once, so that no node can have cached one. All is local to the rank.
namespace brink {

/// 16 hexadecimal digits that no other call gives, in any process.
std::string random_token();

/// "run.h5" gives "run.h5.TOKEN.part", and so does a temporary name of it.
std::filesystem::path temporary_name(const std::filesystem::path& file);

/// The temporary names of `file` that exist, as a kill leaves them.
std::vector<std::filesystem::path> leftovers_of(const std::filesystem::path& file);

}  // namespace brink
