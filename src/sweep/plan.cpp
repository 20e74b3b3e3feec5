#include "sweep/plan.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "brink/run/estimate.hpp"
#include "store/first_rank.hpp"
#include "store/packing.hpp"
#include "sweep/member.hpp"

namespace brink {
namespace {

template <class Archive>
void pack_members(Archive& archive, std::vector<Member>& members) {
  archive(members, [&](Member& member) {
    archive(member.output);
    archive(member.refusal);
  });
}

/// Fills in the members, and returns the first that passes a closer check, made on `alone`.
std::size_t read_members(SweepPlan& plan, const Communicator& alone) {
  std::optional<std::size_t> sound;
  std::string first_fault;
  for (std::size_t k = 0; k < plan.members.size(); ++k) {
    try {
      const Case problem = case_from(plan.source_of(k));
      plan.members[k].output = member_output(problem.name, problem.settings);
      if (!sound) estimate_run(problem, alone);
      sound = sound.value_or(k);
    } catch (const InputError& error) {
      // One that has an output is refused when it is run, whatever its place in the sweep.
      if (plan.members[k].output.empty()) plan.members[k].refusal = error.what();
      if (k == 0) first_fault = error.what();
    }
  }
  if (sound) return *sound;
  throw InputError(fmt::format("{}\n  that is with {}, and no other member can be run either",
                               first_fault, describe_member(plan.axes, 0)));
}

}  // namespace

std::vector<std::string> SweepPlan::overrides(std::size_t member) const {
  std::vector<std::string> all = source.overrides;
  const auto places = places_of(axes, member);
  for (std::size_t k = 0; k < axes.size(); ++k)
    all.push_back(axes[k].key + "=" + axes[k].values[places[k]]);
  return all;
}

CaseSource SweepPlan::source_of(std::size_t member) const {
  CaseSource own = source;
  own.overrides = overrides(member);
  return own;
}

SweepPlan plan_sweep(CaseSource source, std::vector<Axis> axes, const Communicator& ranks) {
  SweepPlan plan{std::move(source), std::move(axes)};
  std::string all;
  for (const Axis& axis : plan.axes)
    all += fmt::format("{}={}\n", axis.key, fmt::join(axis.values, ","));
  require_alike(ranks, all, "values to vary");
  plan.members.resize(count_members(plan.axes));
  const Communicator alone = ranks.split(ranks.rank());
  const std::string bytes = text_from_first(ranks, [&] {
    Packer packer;
    packer(std::uint64_t{read_members(plan, alone)});
    pack_members(packer, plan.members);
    return packer.bytes();
  });
  Unpacker unpacker(bytes);
  std::uint64_t sound = 0;
  unpacker(sound);
  pack_members(unpacker, plan.members);
  ranks.together([&] { plan.sample = case_from(plan.source_of(sound)); });
  require_one_case(ranks, plan.sample);
  return plan;
}

}  // namespace brink
