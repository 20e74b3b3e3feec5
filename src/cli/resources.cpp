#include "cli/resources.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <optional>
#include <sstream>

#include "brink/base/error.hpp"
#include "case/bundled.hpp"
#include "cli/launch.hpp"

namespace brink {
namespace {

namespace fs = std::filesystem;

/// A folder of brink's own: `installed` from that of the command, or else in the source tree.
fs::path resource_folder(const char* installed, const char* in_source) {
  std::error_code unknown;
  const fs::path folder = (own_path().parent_path() / installed).lexically_normal();
  return fs::is_directory(folder, unknown) ? folder : fs::path(BRINK_SOURCE_DIR) / in_source;
}

fs::path cases_folder() { return resource_folder("../share/brink/cases", "jobs/cases"); }

/// Runs a program, with no shell between, and returns its exit status if it has one.
std::optional<int> spawn(std::vector<std::string> words, bool silent) {
  std::vector<char*> arguments;
  arguments.reserve(words.size() + 1);
  for (auto& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);

  posix_spawn_file_actions_t actions;
  if (posix_spawn_file_actions_init(&actions) != 0) return {};
  int code = 0;
  for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) {
    if (!silent || code != 0) break;
    code = posix_spawn_file_actions_addopen(&actions, stream, "/dev/null", O_WRONLY, 0);
  }
  pid_t child = 0;
  if (code == 0)
    code = posix_spawnp(&child, arguments[0], &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (code != 0) return {};

  int status = 0;
  while (waitpid(child, &status, 0) < 0) {
    if (errno != EINTR) return {};
  }
  return WIFEXITED(status) ? std::optional(WEXITSTATUS(status)) : std::nullopt;
}

std::optional<std::string> find_python() {
  std::vector<std::string> candidates;
  if (const char* chosen = std::getenv("BRINK_PYTHON")) candidates.emplace_back(chosen);
  const char* search_path = std::getenv("PATH");
  std::istringstream folders(search_path == nullptr ? "" : search_path);
  for (std::string folder; std::getline(folders, folder, ':');) {
    if (!folder.empty()) candidates.push_back(folder + "/python3");
  }
  candidates.emplace_back("/usr/bin/python3");
  // The current folder is taken off the module path, as it is for the plotting program.
  const char* probe = "import sys; sys.path = [p for p in sys.path if p]; import h5py, matplotlib";
  for (const auto& python : candidates) {
    if (spawn({python, "-c", probe}, true) == 0) return python;
  }
  return {};
}

/// So that no file's name is taken for an option.
std::string as_operand(const fs::path& path) {
  return (path.string().starts_with('-') ? "." / path : path).string();
}

}  // namespace

fs::path own_path() {
  std::error_code unknown;
  return fs::read_symlink("/proc/self/exe", unknown);
}

std::vector<fs::path> bundled_cases() { return bundled_cases(cases_folder()); }

fs::path bundled_case_file(const std::string& name) {
  std::vector<std::string> names;
  for (const auto& file : bundled_cases()) {
    if (file.stem() == name || file.filename() == name) return file;
    names.push_back(file.stem().string());
  }
  throw InputError(fmt::format("there is no bundled case '{}'{}", name, suggestion(name, names)));
}

fs::path find_case(const std::string& argument) { return find_case(argument, cases_folder()); }

int plot(const PlotArguments& arguments) {
  const auto& [input, picture, time, animate, fps] = arguments;
  std::error_code unknown;
  if (!fs::exists(input, unknown)) {
    fmt::print(stderr, "{}: there is no such file or folder\n", input);
    return exit_bad_input;
  }
  const auto python = find_python();
  if (!python) {
    fmt::print(stderr,
               "pictures need a python3 with h5py and matplotlib, and none was found\n"
               "  hint: install python3-h5py and python3-matplotlib, or set BRINK_PYTHON\n");
    return exit_failed;
  }
  const fs::path program = resource_folder(BRINK_PLOT_FOLDER, "python/brink_plot");
  std::vector<std::string> words{*python, program.string(), as_operand(input)};
  if (!picture.empty()) words.insert(words.end(), {"-o", as_operand(picture)});
  if (time) words.push_back(fmt::format("--time={}", *time));
  if (animate) words.emplace_back("--animate");
  if (fps) words.push_back(fmt::format("--fps={}", *fps));
  static_cast<void>(std::fflush(stdout));
  return spawn(words, false).value_or(exit_failed);
}

void draw_aside(const fs::path& input, const fs::path& picture) {
  const int results = ::dup(STDOUT_FILENO);
  if (results < 0) return;
  if (::dup2(STDERR_FILENO, STDOUT_FILENO) < 0 || plot({input, picture}) != 0) {
    fmt::print(stderr, "the {} is complete but for its picture: try brink plot {}\n",
               picture.stem().string(), input.string());
  }
  ::dup2(results, STDOUT_FILENO);
  ::close(results);
}

}  // namespace brink
