#include "store/claim.hpp"

#include "store/checkpoint.hpp"
#include "store/inputs.hpp"
#include "store/temporary_names.hpp"

namespace brink {

Claim::Claim(const Case& problem, const std::filesystem::path& output) {
  protect_inputs(problem, names(output));
  lock_.emplace(output);
  ranks::together([&] {
    if (!ranks::first()) return;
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
