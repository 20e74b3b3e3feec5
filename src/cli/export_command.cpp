#include <fcntl.h>
#include <fmt/format.h>

#include <cstdio>

#include "base/cleanup.hpp"
#include "brink/base/error.hpp"
#include "cli/commands.hpp"
#include "cli/launch.hpp"
#include "store/output_csv.hpp"
#include "store/posix_file.hpp"
#include "store/temporary_names.hpp"

namespace brink {
namespace {

OutputPart chosen_part(const ExportArguments& arguments) {
  using enum OutputPart::Kind;
  if (arguments.end) return {end, {}, *arguments.end};
  return {arguments.gauges   ? gauges
          : arguments.totals ? totals
          : arguments.events ? events
                             : snapshot,
          arguments.time};
}

void require_free(const ExportArguments& arguments) {
  namespace fs = std::filesystem;
  std::error_code unknown;
  const fs::path table = arguments.output;
  if (fs::equivalent(table, arguments.input, unknown))
    throw InputError({table.string()}, "the table would replace its own input");
  if (!fs::is_directory(folder_of(table), unknown))
    throw InputError({table.string()}, "there is no folder " + folder_of(table).string());
  if (!fs::exists(table, unknown)) return;
  if (!fs::is_regular_file(table, unknown))
    throw InputError({table.string()},
                     "this is not a file\n  hint: without -o, the table is printed");
  if (!arguments.force)
    throw InputError(fmt::format("{} already exists\n  hint: --force replaces it", table.string()));
}

}  // namespace

int export_command(const ExportArguments& arguments) {
  const auto tell = [](const std::string& line) { fmt::print(stderr, "{}\n", line); };
  if (arguments.output.empty()) {
    const auto print = [](const std::string& text) {
      if (std::fwrite(text.data(), 1, text.size(), stdout) < text.size())
        throw RunError("cannot write to standard output");
    };
    write_csv(arguments.input, chosen_part(arguments), print, tell);
    return exit_finished;
  }
  require_free(arguments);
  const std::filesystem::path table = std::filesystem::weakly_canonical(arguments.output);
  const std::filesystem::path draft = temporary_name(table);
  Cleanup removal;
  removal.set([&] { discard(draft); });
  const PosixFile file(draft, O_WRONLY | O_CREAT | O_EXCL);
  const auto append = [&](const std::string& text) {
    file.write(file.size(), std::as_bytes(std::span(text)));
  };
  write_csv(arguments.input, chosen_part(arguments), append, tell);
  file.sync();
  rename_durably(draft, table);
  return exit_finished;
}

}  // namespace brink
