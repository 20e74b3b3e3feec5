#include <fmt/format.h>

#include "brink/systems/balance_law.hpp"
#include "systems/names.hpp"
#include "systems/registry.hpp"

namespace brink::custom {
namespace {

std::vector<Text> one_for_each_variable(const Entry& entry, std::size_t count) {
  std::vector<Text> formulas = entry.formulas();
  if (formulas.size() != count) {
    entry.fail(fmt::format("needs one formula for each of the {} conserved variables, but has {}",
                           count, formulas.size()));
  }
  return formulas;
}

void read(const Entry& system, const Scope& scope, SystemSpec& spec) {
  const Entry conserved =
      system.required("conserved", "list the variables, as in conserved = [\"a\", \"q\"]");
  const std::vector<Entry> variables = conserved.list();
  if (variables.empty() || variables.size() > max_fields) {
    conserved.fail(
        fmt::format("needs from 1 to {} variables, but has {}", max_fields, variables.size()));
  }
  std::vector<std::string> names;
  for (const Entry& variable : variables) {
    const Text name = variable.word();
    check_new_name(name, "conserved variable", scope);
    if (std::ranges::count(names, name.text) > 0)
      variable.fail(fmt::format("lists '{}' twice", name.text));
    names.push_back(name.text);
    spec.conserved.push_back(name);
  }
  const auto define = system.find("define");
  for (const Entry& entry : define ? define->entries() : std::vector<Entry>{}) {
    check_new_name({entry.key(), entry.key_where()}, "definition", scope);
    if (std::ranges::count(names, entry.key()) > 0)
      entry.fail("has the name of a conserved variable");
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

std::map<std::string, Expr> definitions(const SystemSpec& spec, Scope scope) {
  for (const auto& [name, text] : spec.define) add_variable({name, text.where}, scope);
  return resolve({spec.define.begin(), spec.define.end()}, scope);
}

std::vector<std::string> variables_of(const SystemSpec& spec) {
  std::vector<std::string> names;
  for (const Text& variable : spec.conserved) names.push_back(variable.text);
  for (const auto& definition : spec.define) names.push_back(definition.first);
  return names;
}

std::unique_ptr<System> build(const SystemSpec& spec, const Scope& scope) {
  Scope names = scope;
  BalanceLaw law;
  for (const Text& name : spec.conserved) {
    add_variable(name, names);
    law.conserved.push_back(name.text);
  }
  names.names["x"] = Expr::variable("x");
  names.names["t"] = Expr::variable("t");
  law.defined = definitions(spec, names);
  for (const auto& [name, formula] : law.defined) names.names[name] = formula;

  const auto parse_all = [&](const std::vector<Text>& texts, const char* key, std::size_t count) {
    if (texts.size() != count) {
      throw InputError(texts.empty() ? spec.where : texts[0].where,
                       fmt::format("`{}` needs {} formulas, not {}", key, count, texts.size()));
    }
    std::vector<Expr> formulas;
    formulas.reserve(count);
    for (const Text& text : texts) formulas.push_back(parse_formula(text, names));
    return formulas;
  };
  law.flux = parse_all(spec.flux, "flux", law.conserved.size());
  if (!spec.source.empty()) law.source = parse_all(spec.source, "source", law.conserved.size());
  if (!spec.speeds.empty()) law.speeds = parse_all(spec.speeds, "speeds", 2);
  for (const Text& name : spec.positive) {
    const auto found = std::ranges::find(law.conserved, name.text);
    if (found == law.conserved.end()) {
      throw InputError(name.where, fmt::format("'{}' is not a conserved variable{}", name.text,
                                               suggestion(name.text, law.conserved)));
    }
    law.positive |= 1U << (found - law.conserved.begin());
  }
  return formula_system(std::move(law));
}

}  // namespace

SystemKind kind() {
  return {.name = "custom",
          .keys = {"conserved", "define", "flux", "source", "speeds", "positive"},
          .read = read,
          .variables = variables_of,
          .build = build};
}

}  // namespace brink::custom
