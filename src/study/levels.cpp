#include "study/levels.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>

#include "run/capacity.hpp"
#include "store/claim.hpp"
#include "store/folders.hpp"

namespace brink {
namespace {

namespace fs = std::filesystem;

/// How the case of a stored level, or of its checkpoint, differs from `problem`, if it does.
template <class Stored>
std::optional<std::string> first_change(const Stored& stored, const Case& problem) {
  const auto changes = case_changes(
      stored.settings, stored.table_uses, problem,
      [](const std::string& key) { return key == version_key || is_immaterial_to_level(key); });
  return changes.empty() ? std::nullopt : std::optional(changes.front());
}

template <class Stored>
void require_same_case(const Stored& stored, const fs::path& file, const Case& problem) {
  const auto change = first_change(stored, problem);
  if (!change) return;
  throw InputError(
      fmt::format("{} is a level of another case: {}\n"
                  "  hint: choose another folder with -o, or replace the levels with --force",
                  file.string(), *change));
}

/// Throws InputError if the folder's level of `cells`, finished or not, is another case's.
void check_level(const Case& problem, const StudyOptions& options, std::int64_t cells) {
  if (const auto record = read_level(options.communicator, options.folder, cells))
    require_same_case(*record, record->path, problem);
  const Checkpoints checkpoints(level_path(options.folder, cells));
  // Only a checkpoint that seems to be foreign is worth reading whole: it may just be damaged.
  const auto data = checkpoints.glance(options.communicator);
  if (!data || !first_change(*data, problem)) return;
  std::vector<std::string> damage;
  if (const auto found = checkpoints.find(options.communicator, damage))
    require_same_case(found->data, found->file, problem);
}

bool is_foreign(const Case& problem, const StudyOptions& options, std::int64_t cells) {
  const auto record = read_level(options.communicator, options.folder, cells);
  const auto data = Checkpoints(level_path(options.folder, cells)).glance(options.communicator);
  return (record && first_change(*record, problem)) || (data && first_change(*data, problem));
}

/// An empty file that says that an unfinished, forced study has already cleared this level. Without
/// it, a job that repeats its command line would throw its own work away at every attempt.
fs::path forced_mark(const fs::path& level) { return with_suffix(level, ".forced"); }

void clear_level(const Communicator& ranks, const Case& problem, const fs::path& level, bool mark) {
  const Claim claim(ranks, problem, level);
  on_first(ranks, [&] {
    fs::remove(forced_mark(level));
    Checkpoints(level).remove();
    fs::remove(level);
    if (mark) PosixFile(forced_mark(level), O_WRONLY | O_CREAT).sync();
  });
}

void clear_for_force(const Case& problem, std::span<const std::int64_t> cells,
                     const StudyOptions& options, bool whole) {
  const Communicator& ranks = options.communicator;
  for (const std::int64_t count : kept_levels(ranks, options.folder)) {
    if (!whole && std::ranges::count(cells, count) == 0) continue;
    if (is_foreign(problem, options, count)) {
      clear_level(ranks, problem, level_path(options.folder, count), false);
    }
  }
  bool goes_on = false;
  for (const std::int64_t count : cells) {
    const fs::path level = level_path(options.folder, count);
    if (exists_for_first(ranks, forced_mark(level))) {
      goes_on = true;
    } else {
      clear_level(ranks, problem, level, true);
    }
  }
  if (goes_on) {
    options.say(fmt::format("going on with a forced study; to start it again, remove {} first",
                            (options.folder / "*.forced").string()));
  }
}

/// Refuses what would go wrong later, while nothing has been written.
void check_before_work(const Case& problem, std::span<const std::int64_t> cells,
                       const StudyOptions& options) {
  const Communicator& ranks = options.communicator;
  const bool keeps = !options.folder.empty();
  for (const std::int64_t count : cells) {
    const fs::path level = level_path(options.folder, count);
    std::vector<fs::path> names = Claim::names(level);
    names.push_back(forced_mark(level));
    if (keeps) protect_inputs(ranks, problem, names);
    if (keeps && !options.force && exists_for_first(ranks, level)) continue;
    ranks.together([&] {
      if (const auto why = memory_shortfall(ranks, with_cells(problem, count)))
        throw InputError(*why);
    });
  }
  if (!keeps || options.force) return;
  for (const std::int64_t count : kept_levels(ranks, options.folder)) {
    check_level(problem, options, count);
  }
}

/// Whether a level has more files than its own: checkpoints, or a lock.
bool has_companions(const Communicator& ranks, const fs::path& level) {
  return std::ranges::any_of(Claim::names(level), [&](const fs::path& name) {
    return name != level && exists_for_first(ranks, name);
  });
}

LevelRecord compute_in_folder(const Case& problem, std::int64_t cells, const StudyOptions& options,
                              const Deadline& deadline) {
  const fs::path level = level_path(options.folder, cells);
  if (exists_for_first(options.communicator, level))
    options.say(level.string() + " is damaged, and is computed again");
  std::vector<std::string> damage;
  std::optional<Checkpoint> start = Checkpoints(level).find(options.communicator, damage);
  for (const std::string& sentence : damage) options.say("warning: " + sentence);
  if (start) require_same_case(start->data, start->file, problem);
  run_level(with_cells(problem, cells), std::move(start), options, deadline);
  const auto written = read_level(options.communicator, options.folder, cells);
  if (!written) throw RunError(fmt::format("cannot read {} back", level.string()));
  return *written;
}

/// `has_worked` is whether this call has computed a level yet. Until then it does not stop, so that
/// every attempt gets somewhere.
LevelRecord obtain_kept(const Case& problem, std::int64_t cells, const StudyOptions& options,
                        const Deadline& deadline, bool& has_worked) {
  const Communicator& ranks = options.communicator;
  const fs::path level = level_path(options.folder, cells);
  std::optional<LevelRecord> record = sound_level(problem, options, cells);
  if (record) {
    options.say(fmt::format("{} cells: already finished", cells));
    if (!has_companions(ranks, level)) return *record;
  } else if (const auto why = has_worked ? deadline.passed(ranks) : std::nullopt) {
    throw StudyStopped(fmt::format("{}: stopped before {} cells", *why, cells));
  }
  make_folder(ranks, options.folder, "study");
  const Claim claim(ranks, problem, level);
  // Another job may have finished it while this one waited for the lock.
  if (!record) record = sound_level(problem, options, cells);
  if (!record) {
    record = compute_in_folder(problem, cells, options, deadline);
    has_worked = true;
  }
  on_first(ranks, [&] { Checkpoints(level).remove(); });
  return *record;
}

}  // namespace

bool measures_exactly(const Case& problem) {
  return problem.exact && exact_notice(problem).empty();
}

std::optional<LevelRecord> sound_level(const Case& problem, const StudyOptions& options,
                                       std::int64_t cells) {
  std::optional<LevelRecord> record = read_level(options.communicator, options.folder, cells);
  if (!record || !rows_are_sound(*record)) return {};
  require_same_case(*record, record->path, problem);
  return record;
}

std::vector<LevelRecord> obtain_levels(const Case& problem, std::span<const std::int64_t> cells,
                                       const StudyOptions& options, const Deadline& deadline,
                                       bool whole) {
  check_before_work(problem, cells, options);
  std::vector<LevelRecord> records;
  records.reserve(cells.size());
  if (options.folder.empty()) {
    for (const std::int64_t count : cells) {
      records.push_back(run_level(with_cells(problem, count), {}, options, deadline));
    }
    return records;
  }
  if (options.force) {
    make_folder(options.communicator, options.folder, "study");
    clear_for_force(problem, cells, options, whole);
  }
  bool has_worked = false;
  for (const std::int64_t count : cells) {
    records.push_back(obtain_kept(problem, count, options, deadline, has_worked));
  }
  for (const LevelRecord& record : records) {
    if (options.communicator.first()) discard(forced_mark(record.path));
  }
  return records;
}

}  // namespace brink
