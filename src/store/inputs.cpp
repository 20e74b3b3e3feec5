#include "store/inputs.hpp"

#include <fmt/format.h>

#include "brink/parallel/ranks.hpp"
#include "store/temporary_names.hpp"

namespace brink {
namespace {

void require_not_input(const Case& problem, const std::filesystem::path& file) {
  const auto refuse_if = [&](const std::filesystem::path& input, const std::string& role) {
    std::error_code absent;
    if (!std::filesystem::equivalent(file, input, absent)) return;
    throw InputError(fmt::format("cannot write {}: it is {}\n  hint: -o names another output",
                                 file.string(), role));
  };
  refuse_if(problem.file, "the case file");
  for (const auto& [name, table] : problem.tables) {
    refuse_if(table.file, fmt::format("the case's table '{}'", name));
  }
}

}  // namespace

void protect_inputs(const Case& problem, const std::vector<std::filesystem::path>& written) {
  ranks::together([&] {
    if (!ranks::first()) return;
    for (const auto& file : written) {
      require_not_input(problem, file);
      for (const auto& leftover : leftovers_of(file)) require_not_input(problem, leftover);
    }
  });
}

}  // namespace brink
