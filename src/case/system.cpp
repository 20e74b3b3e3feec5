#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "brink/base/small.hpp"
#include "case/parts.hpp"

namespace brink {
namespace {

using Keys = std::vector<std::string>;

const Choices<Keys> system_keys{
    {"shallow_water", {"gravity", "tracer", "bed", "manning", "dry_depth"}},
    {"euler", {"gamma"}},
    {"custom", {"conserved", "define", "flux", "source", "speeds", "positive"}}};

constexpr double gamma_of_air = 1.4;

bool has(const Keys& keys, const std::string& key) {
  return std::find(keys.begin(), keys.end(), key) != keys.end();
}

std::string read_name(const Entry& system) {
  Keys names;
  Keys all{"name"};
  for (const auto& [name, keys] : system_keys) {
    names.push_back(name);
    all.insert(all.end(), keys.begin(), keys.end());
  }
  if (!system.find("name")) system.allow(all);
  const Entry entry =
      system.required("name", fmt::format("choose from {}", fmt::join(names, ", ")));
  auto [name, own_keys] = system_keys[entry.index_among(names)];
  for (const Entry& given : system.entries()) {
    for (const auto& [other, keys] : system_keys) {
      if (other != name && has(keys, given.key())) {
        throw InputError(given.key_where(), fmt::format("system.{} belongs to {}, not to {}",
                                                        given.key(), other, name));
      }
    }
  }
  own_keys.emplace_back("name");
  system.allow(own_keys);
  return name;
}

void read_shallow_water(const Entry& system, SystemSpec& spec) {
  spec.gravity =
      system
          .required("gravity",
                    "write gravity = 9.81 for metres and seconds, or 1 for scaled variables")
          .above(0);
  spec.tracer = system.flag_or("tracer", spec.tracer);
  if (const auto bed = system.find("bed")) spec.bed = bed->formula();
  if (const auto manning = system.find("manning")) spec.manning = manning->formula();
  if (const auto depth = system.find("dry_depth")) spec.dry_depth = depth->above(0);
}

std::vector<Text> one_for_each_variable(const Entry& entry, std::size_t count) {
  std::vector<Text> formulas = entry.formulas();
  if (formulas.size() != count) {
    entry.fail(fmt::format("needs one formula for each of the {} conserved variables, but has {}",
                           count, formulas.size()));
  }
  return formulas;
}

void read_custom(const Entry& system, const Scope& scope, SystemSpec& spec) {
  const Entry conserved =
      system.required("conserved", "list the variables, as in conserved = [\"a\", \"q\"]");
  const std::vector<Entry> variables = conserved.list();
  if (variables.empty() || variables.size() > max_fields) {
    conserved.fail(
        fmt::format("needs from 1 to {} variables, but has {}", max_fields, variables.size()));
  }
  Keys names;
  for (const Entry& variable : variables) {
    const Text name = variable.word();
    check_new_name(name, "conserved variable", scope);
    if (has(names, name.text)) variable.fail(fmt::format("lists '{}' twice", name.text));
    names.push_back(name.text);
    spec.conserved.push_back(name);
  }
  const auto define = system.find("define");
  for (const Entry& entry : define ? define->entries() : std::vector<Entry>{}) {
    check_new_name({entry.key(), entry.key_where()}, "definition", scope);
    if (has(names, entry.key())) entry.fail("has the name of a conserved variable");
    spec.define.emplace_back(entry.key(), entry.formula());
  }
  spec.flux = one_for_each_variable(
      system.required("flux", "list one formula for each conserved variable"), names.size());
  if (const auto source = system.find("source"); source && !source->list().empty()) {
    spec.source = one_for_each_variable(*source, names.size());
  }
  if (const auto speeds = system.find("speeds")) {
    spec.speeds = speeds->formulas();
    if (!spec.speeds.empty() && spec.speeds.size() != 2)
      speeds->fail("needs two formulas: the slowest and the fastest wave speed");
  }
  if (const auto positive = system.find("positive")) {
    for (const Entry& entry : positive->list())
      spec.positive.push_back({names[entry.index_among(names)], entry.where()});
  }
}

Keys variable_names(const SystemSpec& system) {
  Keys names;
  if (system.name == "euler") names = {"rho", "u", "p"};
  if (system.name == "shallow_water") names = {"h", "u"};
  if (system.tracer) names.emplace_back("phi");
  if (system.bed) names.emplace_back("bed");
  for (const Text& variable : system.conserved) names.push_back(variable.text);
  for (const auto& definition : system.define) names.push_back(definition.first);
  return names;
}

}  // namespace

void check_against_system(const Entry& table, const SystemSpec& system) {
  const Keys names = variable_names(system);
  for (const Entry& entry : table.entries()) {
    if (!has(names, entry.key())) continue;
    throw InputError(
        entry.key_where(),
        fmt::format(
            "'{0}' is a variable of the system already\n  hint: choose another name, such as {0}0",
            entry.key()));
  }
}

SystemSpec read_system(const Entry& system, const Scope& scope) {
  SystemSpec spec{.name = read_name(system), .where = system.where()};
  if (spec.name == "shallow_water") read_shallow_water(system, spec);
  if (spec.name == "euler") spec.gamma = system.number_or("gamma", gamma_of_air).above(1);
  if (spec.name == "custom") read_custom(system, scope, spec);
  return spec;
}

}  // namespace brink
