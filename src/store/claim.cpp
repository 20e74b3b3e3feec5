#include "store/claim.hpp"

#include <fmt/format.h>
#include "store/checkpoint.hpp"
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

void protect_inputs(const Communicator& ranks, const Case& problem,
                    const std::vector<std::filesystem::path>& written) {
  on_first(ranks, [&] {
    for (const auto& file : written) {
      require_not_input(problem, file);
      for (const auto& leftover : leftovers_of(file)) require_not_input(problem, leftover);
    }
  });
}

Claim::Claim(const Communicator& ranks, const Case& problem, const std::filesystem::path& output) {
  protect_inputs(ranks, problem, names(output));
  lock_.emplace(ranks, output);
  on_first(ranks, [&] {
    for (const auto& file : names(output)) {
      for (const auto& leftover : leftovers_of(file)) discard(leftover);
    }
  });
}

std::vector<std::filesystem::path> Claim::names(const std::filesystem::path& output) {
  std::vector<std::filesystem::path> files{output, OutputLock::name_for(output)};
  for (const auto& file : Checkpoints(output).names()) files.push_back(file);
  return files;
}

}  // namespace brink
