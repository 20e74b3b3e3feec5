#include "run/start.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <algorithm>

#include "store/claim.hpp"
#include "store/packing.hpp"

namespace brink {
namespace {

namespace fs = std::filesystem;

bool is_about_checkpoints(const std::string& key) { return key.starts_with("checkpoint."); }

bool may_change(const std::string& key) {
  return is_about_checkpoints(key) || key.starts_with("exact.") || key == "time.end" ||
         key == "output.every" || key == "output.times" || key == "output.series_every";
}

/// Throws InputError naming what differs, unless a resumed run may change it.
void require_no_changes(const std::vector<std::string>& changes, const fs::path& output) {
  if (changes.empty()) return;
  throw InputError(
      fmt::format("cannot resume {}: the case has changed\n  {}\n"
                  "  hint: undo the change, or start a new run without --resume",
                  output.string(), fmt::join(changes, "\n  ")));
}

/// Tables are left out: only a checkpoint records which parts of them have been read.
void require_same_physics(const OutputRecord& record, const Case& problem, const fs::path& output) {
  const auto may_differ = [](const std::string& key) {
    return may_change(key) || key.starts_with("tables.");
  };
  require_no_changes(case_changes(record.settings, {}, problem, may_differ), output);
}

bool is_same_request(Settings before, Settings now) {
  for (Settings* settings : {&before, &now}) {
    std::erase_if(*settings, [](const auto& entry) { return is_about_checkpoints(entry.first); });
  }
  return before == now;
}

void require_not_past(double reached, const Case& problem, const fs::path& output) {
  if (reached <= problem.time.end) return;
  throw InputError(fmt::format("cannot resume {}: it has reached t = {}, beyond time.end = {}",
                               output.string(), reached, problem.time.end));
}

void require_usable(const fs::path& output, const RunOptions& options) {
  if (!fs::exists(output)) return;
  if (!options.force && !options.resume) {
    throw InputError(fmt::format(
        "{} already exists\n  hint: --force replaces it, --resume continues it, -o names another",
        output.string()));
  }
  if (access(output.c_str(), R_OK | W_OK) != 0) {
    throw InputError(fmt::format("cannot write {}: permission denied", output.string()));
  }
}

/// `foreign` is not an output of brink, `torn` cannot be read, and `start_alone` has no later time.
enum class Found : std::int64_t { nothing, foreign, torn, start_alone, results };

/// What is at the output's path.
struct Survey {
  Found found = Found::nothing;
  OutputRecord record{};
  std::vector<Event> events{};  ///< Of a finished run.
};

template <class Archive>
void pack_survey(Archive& archive, Survey& survey) {
  std::vector<std::pair<std::string, double>> errors(survey.record.errors.begin(),
                                                     survey.record.errors.end());
  archive(survey.found);
  archive(survey.record.status);
  archive(survey.record.settings);
  archive(survey.record.time);
  archive(survey.record.steps);
  archive(survey.record.rejected_steps);
  archive(errors, [&](auto& error) {
    archive(error.first);
    archive(error.second);
  });
  pack_events(archive, survey.events);
  survey.record.errors = {errors.begin(), errors.end()};
}

Survey look_at(const fs::path& output, double start) {
  if (!fs::exists(output) || fs::is_empty(output)) return {};
  const std::string hdf5_signature = "\211HDF\r\n\032\n";
  if (!PosixFile(output, O_RDONLY).holds(0, hdf5_signature)) return {.found = Found::foreign};
  try {
    const auto record = read_record(output);
    if (!record) return {.found = Found::foreign};
    return {has_results_after(output, start) ? Found::results : Found::start_alone, *record,
            record->status == Status::finished ? read_events(output) : std::vector<Event>{}};
  } catch (const RunError&) {
    return {.found = Found::torn};
  }
}

Survey look_together(const Communicator& ranks, const fs::path& output, double start) {
  Survey survey;
  const std::string bytes = text_from_first(ranks, [&] {
    survey = look_at(output, start);
    Packer packer;
    pack_survey(packer, survey);
    return packer.bytes();
  });
  Unpacker unpacker(bytes);
  pack_survey(unpacker, survey);
  return survey;
}

bool belongs_to(const Communicator& ranks, const Checkpoint& checkpoint, const fs::path& output) {
  return number_from_first(ranks, [&] { return holds_snapshots(output, checkpoint.image); }) != 0;
}

Start choose_resumption(const Case& problem, const RunOptions& options, const fs::path& output,
                        Progress& progress) {
  const Communicator& ranks = options.communicator;
  std::vector<std::string> damage;
  Start start{.checkpoint = Checkpoints(output).find(ranks, damage)};
  for (const auto& sentence : damage) progress.warn(sentence);

  Survey survey = look_together(ranks, output, problem.time.start);
  const bool readable = survey.found == Found::start_alone || survey.found == Found::results;
  if (readable && survey.record.status == Status::finished) {
    require_same_physics(survey.record, problem, output);
    require_not_past(survey.record.time, problem, output);
    if (is_same_request(survey.record.settings, problem.settings)) {
      start.finished = survey.record;
      start.finished_events = std::move(survey.events);
      return start;
    }
  }
  if (start.checkpoint && survey.found != Found::foreign &&
      belongs_to(ranks, *start.checkpoint, output)) {
    const RestartData& data = start.checkpoint->data;
    require_no_changes(case_changes(data.settings, data.table_uses, problem, may_change), output);
    if (readable) require_same_physics(survey.record, problem, output);
    require_not_past(data.time, problem, output);
    return start;
  }
  if (options.force) return {};
  if (survey.found == Found::foreign) {
    throw InputError(
        fmt::format("cannot resume {}: it is not an output of brink\n  hint: --force replaces it",
                    output.string()));
  }
  if (start.checkpoint) {
    throw InputError(fmt::format(
        "cannot resume {}: it {}\n  hint: put the output of {} back, or start again with --force",
        output.string(),
        survey.found == Found::nothing ? "is missing" : "lacks the snapshots of its checkpoint",
        start.checkpoint->file.string()));
  }
  if (survey.found == Found::nothing) return {};
  if (readable) require_same_physics(survey.record, problem, output);
  // Keep the old output unless it holds only the initial state, which is computed again.
  return {.keep_old_output = survey.found != Found::start_alone || !damage.empty()};
}

}  // namespace

Start choose_start(const Case& problem, const RunOptions& options, const fs::path& output,
                   Progress& progress) {
  on_first(options.communicator, [&] { require_usable(output, options); });
  return options.resume ? choose_resumption(problem, options, output, progress) : Start{};
}

fs::path move_aside(const fs::path& output) {
  for (int number = 1;; ++number) {
    fs::path aside = output;
    aside.replace_extension(fmt::format(".old{}{}", number == 1 ? "" : std::to_string(number),
                                        output.extension().string()));
    const auto taken = [](const fs::path& name) { return fs::exists(fs::symlink_status(name)); };
    if (std::ranges::any_of(Claim::names(aside), taken)) continue;
    // A checkpoint that could not be read today may yet be saved.
    Checkpoints(output).move_to(Checkpoints(aside));
    rename_durably(output, aside);
    return aside;
  }
}

}  // namespace brink
