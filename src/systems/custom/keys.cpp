#include <fmt/format.h>

#include "brink/systems/balance_law.hpp"
#include "systems/models.hpp"
#include "systems/names.hpp"

namespace brink {
namespace {

std::map<std::string, Expr> definitions(const SystemSpec& spec, Scope scope) {
  for (const auto& [name, text] : spec.define) add_variable({name, text.where}, scope);
  return resolve({spec.define.begin(), spec.define.end()}, scope);
}

}  // namespace

std::unique_ptr<System> custom_model(const SystemSpec& spec, const Scope& scope, bool /*paper*/) {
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
    const auto found = std::find(law.conserved.begin(), law.conserved.end(), name.text);
    if (found == law.conserved.end()) {
      throw InputError(name.where, fmt::format("'{}' is not a conserved variable{}", name.text,
                                               suggestion(name.text, law.conserved)));
    }
    law.positive |= 1U << (found - law.conserved.begin());
  }
  return formula_system(std::move(law));
}

}  // namespace brink
