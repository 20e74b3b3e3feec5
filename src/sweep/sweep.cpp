#include "sweep/sweep.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "store/claim.hpp"
#include "store/draft.hpp"
#include "store/folders.hpp"
#include "store/mpi_io.hpp"
#include "store/packing.hpp"
#include "sweep/agenda.hpp"
#include "sweep/dataset.hpp"

namespace brink {
namespace {

void check_sweep_options(const SweepOptions& options) {
  const int count = options.communicator.count();
  if (options.jobs.value_or(1) < 1) throw InputError("--jobs must be 1 or more");
  if (options.jobs && count > 1)
    throw InputError("--jobs is for a sweep without mpirun\n  hint: --ranks sets a member's ranks");
  if (options.ranks_a_member < 1 || count % options.ranks_a_member != 0) {
    throw InputError(fmt::format("--ranks {} does not divide the {} rank{} of this sweep",
                                 options.ranks_a_member, count, count == 1 ? "" : "s"));
  }
  if (options.part >= options.parts)
    throw InputError("--share K/N needs a K from 0 to N - 1, as in 0/10");
}

/// Those that are made from the members.
std::vector<std::filesystem::path> sweep_files(const std::filesystem::path& folder) {
  return {folder / "sweep.csv", folder / "sweep.h5", folder / "sweep.png"};
}

/// Sorts this call's members: those to compute go into `to_do`. Returns how many there are in all.
std::uint64_t survey_members(const SweepPlan& plan, const SweepOptions& options,
                             std::vector<std::uint64_t>& to_do) {
  std::set<std::string> outputs;
  std::uint64_t all = 0;
  for (std::size_t k = 0; k < plan.members.size(); ++k) {
    const Member& member = plan.members[k];
    // Values that are written differently may still make one case, which is then solved once.
    const bool is_new = !member.output.empty() && outputs.insert(member.output).second;
    if (k % options.parts != options.part || !is_new) continue;
    ++all;
    const std::filesystem::path output = options.folder / member.output;
    if (options.force) std::filesystem::remove_all(output.parent_path());
    if (!member_is_finished(output)) to_do.push_back(k);
  }
  // If this call stops, an earlier table must not pass for its own.
  for (const auto& file : sweep_files(options.folder)) {
    if (!to_do.empty()) discard(file);
  }
  if (to_do.size() < all)
    options.say(fmt::format("{} of {} members are already finished", all - to_do.size(), all));
  return all;
}

}  // namespace

SweepProgress compute_members(const SweepPlan& plan, const SweepOptions& options) {
  const Stopwatch since_call;
  const Communicator& ranks = options.communicator;
  check_sweep_options(options);
  IoHints::check(ranks);
  protect_inputs(ranks, plan.sample, sweep_files(options.folder));
  make_folder(ranks, options.folder, "sweep");
  const auto share = options.folder / fmt::format("share-{}-of-{}", options.part, options.parts);
  const Claim claim(ranks, plan.sample, share);

  std::vector<std::uint64_t> to_do;
  const auto all = number_from_first(
      ranks, [&] { return static_cast<std::int64_t>(survey_members(plan, options, to_do)); });
  Packer packer;
  packer(to_do, std::ref(packer));
  const std::string bytes = text_from_first(ranks, [&] { return packer.bytes(); });
  Unpacker unpacker(bytes);
  unpacker(to_do, std::ref(unpacker));

  Agenda agenda(plan, options, std::move(to_do), all, since_call);
  for (std::size_t k = options.part; k < plan.members.size() && ranks.first(); k += options.parts) {
    if (const std::string& why = plan.members[k].refusal; !why.empty())
      agenda.report_failure(k, why);
  }
  if (ranks.count() == 1) {
    work_in_processes(agenda);
  } else {
    work_in_groups(agenda, share);
  }
  return agenda.progress;
}

SweepTable collect_sweep(const SweepPlan& plan, const SweepOptions& options) {
  const Communicator& ranks = options.communicator;
  protect_inputs(ranks, plan.sample, sweep_files(options.folder));
  if (!exists_for_first(ranks, options.folder))
    throw InputError({options.folder.string()}, "there is no such folder, so no member is there");
  const Claim claim(ranks, plan.sample, options.folder / "sweep.h5");
  SweepTable table;
  Draft text(ranks, options.folder / "sweep.csv");
  Draft dataset(ranks, options.folder / "sweep.h5");
  on_first(ranks, [&] {
    table = tabulate_sweep(plan, options.folder);
    const std::string csv = sweep_csv(table);
    text.file().write(0, std::as_bytes(std::span(csv)));
    write_sweep_dataset(dataset.name(), plan, table, options.folder);
    if (table.versions.size() < 2) return;
    options.say(
        fmt::format("warning: the members are from brink {}, whose numerics may differ\n"
                    "  hint: --force computes them all with this one",
                    fmt::join(table.versions, " and ")));
  });
  if (ranks.first()) discard(options.folder / "sweep.png");
  dataset.publish();
  text.publish();
  return table;
}

}  // namespace brink
