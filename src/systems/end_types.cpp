#include "systems/end_types.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "systems/registry.hpp"

namespace brink {
namespace {

TypeArguments read_arguments(const LawSpec& law, const std::vector<EndType::Key>& keys,
                             const Scope& scope) {
  for (const auto& [key, text] : law.arguments) {
    if (std::ranges::count(keys, key, &EndType::Key::name) > 0) continue;
    throw InputError(text.where,
                     law.type ? fmt::format("the type '{}' has no key '{}'", law.type->text, key)
                              : fmt::format("the key '{}' needs a type", key));
  }
  TypeArguments arguments{.values = {}, .where = law.type ? law.type->where : law.where};
  for (const auto& [key, range, required] : keys) {
    const auto given = law.arguments.find(key);
    if (given == law.arguments.end()) {
      if (!required) continue;
      throw InputError(law.type->where,
                       fmt::format("the type '{}' needs the key '{}'", law.type->text, key));
    }
    const Text& text = given->second;
    if (arguments.values.empty()) arguments.where = text.where;
    const double value =
        (arguments.values[key] = parse_formula(text, scope)).constant().value_or(1);
    if (range == EndType::Key::not_negative && value < 0)
      throw InputError(text.where, fmt::format("'{}' must not be negative", key));
    if (range == EndType::Key::positive && value <= 0)
      throw InputError(text.where, fmt::format("'{}' must be positive", key));
  }
  return arguments;
}

}  // namespace

std::vector<Mode> YieldingLaw::modes(const Location& where) const {
  Regimes regimes{.held = 0, .sonic = 1, .swept = 2};
  if (!choked_inflow.empty()) regimes.choked_inflow = 3;
  std::vector<Mode> result(choked_inflow.empty() ? 3 : 4);
  for (std::size_t k = 0; k < result.size(); ++k) {
    Mode& mode = result[k] = {.name = names[k], .transparent = true, .regimes = regimes};
    for (const Expr& residual : k == 3 ? choked_inflow : held)
      (k == 3 ? mode.equations : mode.if_incoming).push_back({residual, where});
  }
  return result;
}

std::vector<Mode> expand_type(const LawSpec& law, const TypeContext& context) {
  if (!law.type) {
    read_arguments(law, {}, context.scope);
    return {Mode{.name = "equations"}};
  }
  const auto& [name, where] = *law.type;
  if (name == "wall" || name == "nonreflecting") {
    read_arguments(law, {}, context.scope);
    if (name != "wall") return {Mode{.name = name, .transparent = true, .open = true}};
    return {Mode{.name = name, .equations = {{context.system.wall(context.xdot), where}}}};
  }
  if (name == "periodic") throw InputError(where, "a periodic end can have no modes");
  std::vector<std::string> known{"wall", "nonreflecting", "periodic"};
  std::string owner;
  for (const SystemKind& kind : system_kinds()) {
    for (const auto& [type_name, type] : kind.end_types) {
      known.push_back(type_name);
      if (type_name != name) continue;
      if (kind.name == context.system.kind)
        return type.build(read_arguments(law, type.keys, context.scope), context);
      owner += (owner.empty() ? "" : " or ") +
               (kind.title.empty() ? "the system '" + kind.name + "'" : kind.title);
    }
  }
  if (!owner.empty())
    throw InputError(where, fmt::format("the type '{}' is for {} only", name, owner));
  throw InputError(where, fmt::format("unknown end type '{}'{}", name, suggestion(name, known)));
}

}  // namespace brink
