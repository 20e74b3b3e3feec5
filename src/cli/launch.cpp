#include "cli/launch.hpp"

#include <cstdio>
#include <exception>
#include <iostream>
#include <new>
#include <string>

#include "brink/base/error.hpp"
#include "brink/parallel/ranks.hpp"
#include "brink/parallel/runtime.hpp"
#include "parallel/launcher.hpp"

namespace brink {
namespace {

int complain(const char* message, int status, bool speaks = true) {
  if (speaks) std::cerr << std::string(message) + "\n";
  return status;
}

/// Handles the errors that all ranks share.
int attempt(const std::function<int()>& command, bool speaks) {
  try {
    const int status = command();
    if (std::fflush(stdout) == 0) return status;
    return complain("cannot write to standard output", exit_failed);
  } catch (const InputError& error) {
    return complain(error.what(), exit_bad_input, speaks);
  } catch (const RunError& error) {
    return complain(error.what(), exit_failed, speaks);
  }
}

const char* describe(const std::exception& error) {
  return dynamic_cast<const std::bad_alloc*>(&error) != nullptr ? "out of memory" : error.what();
}

}  // namespace

int launch_on_all_ranks(const std::function<int()>& command) try {
  // Its end waits for every rank, so none exits before the first has spoken.
  const Runtime runtime;
  try {
    return attempt(command, ranks::first());
  } catch (const std::exception& error) {
    complain(describe(error), exit_failed);
    if (ranks::count() > 1) ranks::abort(exit_failed);
    return exit_failed;
  }
} catch (const InputError& error) {
  return complain(error.what(), exit_bad_input);
} catch (const std::exception& error) {
  return complain(describe(error), exit_failed, !launcher::started_later());
}

int launch_once(const std::function<int()>& command) try {
  // A rank that failed at once could have the launcher end the first before it speaks.
  return launcher::started_later() ? exit_finished : attempt(command, true);
} catch (const std::exception& error) {
  return complain(describe(error), exit_failed);
}

}  // namespace brink
