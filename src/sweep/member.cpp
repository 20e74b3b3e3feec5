#include "sweep/member.hpp"

#include <fmt/format.h>

#include <fstream>
#include <iterator>

#include "brink/run/run.hpp"
#include "store/checkpoint.hpp"
#include "store/checksum.hpp"
#include "store/folders.hpp"

namespace brink {
namespace {

namespace fs = std::filesystem;

fs::path failure_file(const fs::path& output) { return output.parent_path() / "failure.txt"; }

/// Keeps what is said about the case, and drops the rest.
class MemberWatcher final : public Watcher {
 public:
  MemberWatcher(std::vector<std::string>& notices, const std::function<bool()>& goes_on)
      : notices_(notices), goes_on_(goes_on) {}

  void say(const std::string& line) override {
    if (line.starts_with("note: ") || line.starts_with("warning: ")) notices_.push_back(line);
  }
  bool look(const Simulation& /*simulation*/) override { return goes_on_(); }

 private:
  std::vector<std::string>& notices_;
  const std::function<bool()>& goes_on_;
};

/// Whether it has finished.
bool attempt_member(const CaseSource& source, RunOptions options) {
  const Communicator& ranks = options.communicator;
  const fs::path& output = options.output;
  Case problem;
  ranks.together([&] {
    problem = case_from(source);
    if (member_output(problem.name, problem.settings).parent_path().filename() !=
        output.parent_path().filename()) {
      throw InputError("a file that the case names has changed since the sweep started");
    }
  });
  make_folder(ranks, output.parent_path(), "member");
  on_first(ranks, [&] { discard(failure_file(output)); });
  // A run that may be resumed ends with a checkpoint, which doubles the cost of a short one.
  options.resume = exists_for_first(ranks, output);
  if (!run(problem, options).finished) return false;
  on_first(ranks, [&] { Checkpoints(output).remove(); });
  return true;
}

}  // namespace

fs::path member_output(const std::string& name, const Settings& settings) {
  const std::string text = name + '\n' + settings_text(settings);
  const std::uint64_t sum = checksum(0, std::as_bytes(std::span(text)));
  return fs::path("members") / fmt::format("{:016x}", sum) / (name + ".h5");
}

MemberReport run_member(const CaseSource& source, const fs::path& output, const Communicator& ranks,
                        std::optional<double> wall_seconds, const std::function<bool()>& goes_on) {
  MemberReport report;
  MemberWatcher watcher(report.notices, goes_on);
  try {
    const bool finished = attempt_member(source, {.output = output,
                                                  .force = true,
                                                  .wall_seconds = wall_seconds,
                                                  .handle_signals = false,
                                                  .communicator = ranks,
                                                  .watcher = &watcher});
    if (!finished) report.end = MemberReport::End::stopped;
    return report;
  } catch (const InputError& error) {
    report.failure = error.what();
  } catch (const RunError& error) {
    report.failure = error.what();
  }
  // The table has the file in a column of its own.
  report.failure = report.failure.substr(0, report.failure.find("\n  the results so far are in "));
  report.end = MemberReport::End::failed;
  if (ranks.first()) note_failure(output, report.failure);
  return report;
}

bool member_is_finished(const fs::path& output) try {
  std::error_code unknown;
  if (!fs::exists(output, unknown)) return false;
  const auto record = read_record(output);
  return record && record->status == Status::finished &&
         output.string().ends_with(member_output(output.stem(), record->settings).string());
} catch (const RunError&) {
  return false;  // A kill has torn it.
}

void note_failure(const fs::path& output, const std::string& cause) {
  // Where this cannot be written, the member counts as unfinished.
  std::error_code unknown;
  fs::create_directories(output.parent_path(), unknown);
  std::ofstream(failure_file(output)) << cause;
}

std::string noted_failure(const fs::path& output) {
  std::ifstream input(failure_file(output));
  return {std::istreambuf_iterator<char>(input), {}};
}

}  // namespace brink
