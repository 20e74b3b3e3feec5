#include "store/temporary_names.hpp"

#include <fmt/format.h>

#include <random>
#include <string_view>

#include "store/posix_file.hpp"

namespace brink {
namespace {

constexpr std::size_t token_digits = 16;
constexpr std::string_view temporary_ending = ".part";

/// The file of which `name` is a temporary name, or `name` itself.
std::filesystem::path owner_of(const std::filesystem::path& name) {
  const std::string token = name.stem().extension().string();
  const bool temporary = name.extension() == temporary_ending && token.size() == 1 + token_digits &&
                         token.find_first_not_of("0123456789abcdef", 1) == std::string::npos;
  return temporary ? name.parent_path() / name.stem().stem() : name;
}

}  // namespace

std::string random_token() {
  std::random_device source;
  return fmt::format("{:08x}{:08x}", source(), source());
}

std::filesystem::path temporary_name(const std::filesystem::path& file) {
  return with_suffix(owner_of(file), fmt::format(".{}{}", random_token(), temporary_ending));
}

std::vector<std::filesystem::path> leftovers_of(const std::filesystem::path& file) {
  std::vector<std::filesystem::path> found;
  std::error_code unreadable;
  for (const auto& entry : std::filesystem::directory_iterator(folder_of(file), unreadable)) {
    const std::filesystem::path name = entry.path().filename();
    if (name != file.filename() && owner_of(name) == file.filename()) {
      found.push_back(file.parent_path() / name);
    }
  }
  return found;
}

}  // namespace brink
