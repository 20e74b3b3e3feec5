#include <fmt/format.h>

#include "base/text_file.hpp"
#include "brink/base/small.hpp"
#include "case/parts.hpp"
#include "systems/registry.hpp"

namespace brink {
namespace {

constexpr std::size_t most_modes = 100;

/// `keys` are those that the table may have besides a law's.
LawSpec read_law(const Entry& table, std::vector<std::string> keys) {
  std::set<std::string> type_keys;
  for (const SystemKind& kind : system_kinds()) {
    for (const auto& type : kind.end_types) {
      for (const EndType::Key& key : type.second.keys) type_keys.insert(key.name);
    }
  }
  keys.insert(keys.begin(), type_keys.begin(), type_keys.end());
  keys.insert(keys.begin(), {"type", "equations", "if_incoming"});
  table.allow(keys);

  LawSpec law{.where = table.where()};
  if (const auto type = table.find("type")) law.type = type->word();
  for (const std::string& key : type_keys) {
    if (const auto argument = table.find(key)) law.arguments[key] = argument->formula();
  }
  if (const auto equations = table.find("equations")) {
    law.equations = equations->formulas();
    law.where = equations->where();
  }
  if (const auto incoming = table.find("if_incoming")) law.if_incoming = incoming->formulas();
  return law;
}

std::vector<SwitchSpec> read_switches(const Entry& list, const std::vector<std::string>& modes) {
  std::vector<SwitchSpec> switches;
  for (const Entry& entry : list.list()) {
    entry.allow({"when", "to"});
    const std::string example = "write { when = \"h > 1\", to = \"open\" }";
    const Entry to = entry.required("to", example);
    switches.push_back(
        {entry.required("when", example).word(), {modes[to.index_among(modes)], to.where()}});
  }
  return switches;
}

std::vector<LawSpec> read_modes(const Entry& table) {
  const std::vector<Entry> entries = table.entries();
  if (entries.empty() || entries.size() > most_modes) {
    table.fail(fmt::format("needs from 1 to {} modes, but has {}", most_modes, entries.size()));
  }
  std::vector<std::string> names;
  for (const Entry& entry : entries) {
    if (entry.key().empty() || excerpt(entry.key()) != entry.key())
      entry.fail("needs a short name that can be printed");
    names.push_back(entry.key());
  }
  std::vector<LawSpec> modes;
  for (const Entry& entry : entries) {
    LawSpec& law = modes.emplace_back(read_law(entry, {"switch"}));
    law.name = entry.key();
    if (const auto switches = entry.find("switch")) law.switches = read_switches(*switches, names);
  }
  return modes;
}

}  // namespace

EndSpec read_end(const Entry& end, const Scope& scope) {
  EndSpec spec{.law = read_law(end, {"states", "xdot", "start", "modes"})};
  if (!end.find("type") && !end.find("equations") && !end.find("if_incoming") &&
      !end.find("modes")) {
    end.fail(
        "needs a type, equations or modes\n  hint: type = \"wall\" is closed, and type = "
        "\"nonreflecting\" is open");
  }
  if (const auto modes = end.find("modes")) spec.modes = read_modes(*modes);
  if (const auto start = end.find("start")) spec.start = start->word();
  if (const auto xdot = end.find("xdot")) spec.xdot = xdot->number();
  if (const auto states = end.find("states")) {
    const std::vector<Entry> entries = states->entries();
    if (entries.size() > max_states)
      states->fail(fmt::format("has {} states, and the limit is {}", entries.size(), max_states));
    for (const Entry& entry : entries) {
      const Text name{entry.key(), entry.key_where()};
      check_new_name(name, "state", scope);
      spec.states.emplace_back(name, entry.number());
    }
  }
  return spec;
}

}  // namespace brink
