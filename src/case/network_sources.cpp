#include "case/network_sources.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "case/parts.hpp"
#include "case/system_file.hpp"

namespace brink {
namespace {

/// A table with those of `keys` that `from` has.
Setting extract(const Setting& from, std::initializer_list<const char*> keys) {
  Setting part{.key = from.key, .key_where = from.key_where, .where = from.where};
  for (const Setting& item : from.items) {
    if (std::ranges::count(keys, item.key) > 0) part.items.push_back(item);
  }
  return part;
}

/// The same for two tables only if they say the same.
std::string fingerprint(const Setting& table) {
  std::string text;
  for (const auto& [key, value] : flatten(table)) text += fmt::format("{}={}\n", key, value);
  return text;
}

Setting& table_in(Setting& parent, const std::string& key) {
  if (Setting* found = parent.find(key)) return *found;
  return parent.items.emplace_back(
      Setting{.key = key, .key_where = parent.where, .where = parent.where});
}

bool names_a_length(Setting& document, const Scope& scope) {
  Setting& system = table_in(document, "system");
  const Setting* conserved = system.find("conserved");
  Setting* define = system.find("define");
  return table_in(document, "parameters").find("length") != nullptr ||
         scope.functions.contains("length") ||
         (define != nullptr && define->find("length") != nullptr) ||
         (conserved != nullptr && names_used(*conserved).contains("length"));
}

}  // namespace

NetworkSources::NetworkSources(Setting& document, Setting own_parameters, const Case& problem)
    : file_(problem.file),
      own_system_(problem.system.own),
      shared_(extract(document, {"parameters", "tables", "system", "domain", "initial", "exact"})),
      own_parameters_(std::move(own_parameters)),
      used_(names_used(document)) {}

int NetworkSources::family_of(const ReachItem& item) {
  Setting* own = item.table != nullptr ? item.table->find("system") : nullptr;
  const auto [known, is_new] =
      family_numbers_.emplace(own != nullptr ? "own " + fingerprint(*own) : "", families());
  if (!is_new) return known->second;
  Family& family = families_.emplace_back(Family{extract(shared_, {"parameters", "system"}), ""});
  if (own == nullptr) {
    if (!own_system_ && family.document.find("system") == nullptr) {
      throw InputError(item.name.where,
                       fmt::format("the reach '{}' has no system\n  hint: give the case a [system]",
                                   item.name.text));
    }
    return known->second;
  }
  family = {extract(shared_, {"tables"}), item.name.text};
  family.document.put(own_parameters_);
  family.document.put(*own);
  static_cast<void>(include_system(family.document, file_));
  family.document.erase("tables");
  used_.merge(names_used(family.document));
  return known->second;
}

void NetworkSources::classify(const ReachItem& item, ReachSpec& reach) {
  reach.family = family_of(item);
  Setting table;
  if (item.table != nullptr) table = extract(*item.table, {"initial", "exact", "area", "faces"});
  const std::string key =
      fmt::format("{} {} {} {}\n{}\n{}", reach.family, reach.start, reach.length, reach.cells,
                  fingerprint(table), fingerprint(item.parameters));
  const auto [known, is_new] = reach_numbers_.emplace(key, static_cast<int>(reach_kinds_.size()));
  if (is_new) reach_kinds_.push_back({std::move(table), item.parameters, reach.family});
  reach.kind = known->second;
}

int NetworkSources::classify(const Setting& law, const std::string& path,
                             const Setting& parameters) {
  const auto [known, is_new] = node_numbers_.emplace(path + "\n" + fingerprint(parameters),
                                                     static_cast<int>(node_kinds_.size()));
  if (is_new) {
    const auto& [own_path, own_law] = *laws_.try_emplace(path, law).first;
    node_kinds_.push_back({&own_law, &own_path, parameters});
  }
  return known->second;
}

void NetworkSources::note_systems(Case& problem, NetworkSpec& network) const {
  for (const Family& family : families_) {
    if (family.reach.empty()) continue;
    for (const auto& [key, value] : flatten(family.document))
      problem.settings[fmt::format("reaches.{}.resolved.{}", family.reach, key)] = value;
    for (const Setting& table : family.document.items) network.files.emplace_back(table.where.file);
  }
}

Setting NetworkSources::reach_document(const ReachKind& kind, const ReachSpec& reach) const {
  const Family& family = families_[kind.family];
  Setting document = family.document;
  document.where = reach.name.where;
  // The case's [initial] and [exact] may be for another system, and then the reach has its own.
  for (const Setting& table : extract(shared_, {"initial", "exact"}).items) {
    const bool replaced = std::ranges::count(kind.table.items, table.key, &Setting::key) > 0;
    if (family.reach.empty() || (!replaced && table.key == "initial")) document.put(table);
  }
  Setting& domain = table_in(document, "domain");
  for (const Setting& table : extract(shared_, {"domain"}).items)
    domain.items = extract(table, {"area", "faces"}).items;
  for (const Setting& item : kind.table.items) {
    if (item.key == "area" || item.key == "faces") {
      domain.put(item);
    } else if (item.kind != Setting::Kind::table || document.find(item.key) == nullptr) {
      document.put(item);
    } else {
      for (const Setting& field : item.items) document.find(item.key)->put(field);
    }
  }
  for (const Setting& parameter : kind.parameters.items) {
    table_in(document, "parameters").put(parameter);
    if (Setting* define = table_in(document, "system").find("define")) define->erase(parameter.key);
  }
  return document;
}

Case NetworkSources::reach_case(const Case& whole, const ReachSpec& reach) const {
  const ReachKind& kind = reach_kinds_[reach.kind];
  Setting document = reach_document(kind, reach);
  Case part{.name = whole.name, .time = whole.time, .scheme = whole.scheme, .file = whole.file};
  part.scope.functions = whole.scope.functions;
  part.arrays = whole.arrays;
  part.adapt = whole.adapt;
  if (families_[kind.family].reach.empty() && own_system_) part.system = whole.system;
  if (!names_a_length(document, part.scope)) {
    table_in(document, "parameters")
        .put({Setting::Kind::number, "length", reach.name.where, reach.name.where,
              fmt::format("{}", reach.length)});
  }
  const Entry root(document, "", part.scope);
  read_parameters(root.table_or_empty("parameters"), part.scope);
  read_physics(root, part);
  part.domain = {.left = reach.start,
                 .right = reach.start + reach.length,
                 .cells = reach.cells * (whole.domain.cells / whole.network->cells),
                 .where = reach.name.where};
  read_shape(root.table_or_empty("domain"), part.domain);
  check_names(root, part);
  name_area(part);
  return part;
}

NodeLaw NetworkSources::node_law(const NodeSpec& node, const Scope& scope) const {
  const NodeKind& kind = node_kinds_[node.kind];
  Setting table = *kind.law;
  Setting parameters = table_in(table, "parameters");
  for (const Setting& one : kind.parameters.items) parameters.put(one);
  table.erase("parameters");
  NodeLaw law{.scope = scope};
  for (const Setting& one : parameters.items) {
    law.scope.names.erase(one.key);
    law.parameters.insert(one.key);
  }
  read_parameters(Entry(parameters, *kind.path + ".parameters", law.scope), law.scope);
  law.spec = read_end(Entry(table, *kind.path, law.scope), law.scope);
  return law;
}

}  // namespace brink
