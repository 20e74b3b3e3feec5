#include "brink/case/case_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/round_off.hpp"
#include "base/text_file.hpp"
#include "case/case_source.hpp"
#include "case/parts.hpp"
#include "case/system_file.hpp"

namespace brink {
namespace {

Domain read_domain(const Entry& table) {
  table.allow({"left", "right", "cells", "refine", "faces", "area"});
  Domain domain;
  domain.left = table.number_or("left", domain.left).number();
  const Entry right = table.number_or("right", domain.right);
  domain.right = right.number();
  if (domain.right <= domain.left) {
    right.fail(fmt::format("must be greater than domain.left: the domain from {} to {} is {}",
                           domain.left, domain.right,
                           domain.right < domain.left ? "reversed" : "empty"));
  }
  if (!std::isfinite(domain.right - domain.left))
    right.fail("is too far from domain.left for double precision");
  const Entry cells = table.required("cells", "write cells = 1000, say");
  domain.cells = cells.whole(1, most_cells);
  domain.where = cells.where();
  refine(table, domain);
  if ((domain.right - domain.left) / static_cast<double>(domain.cells) <=
      round_off(domain.left, domain.right)) {
    cells.fail(
        "makes cells too narrow for double precision\n  hint: move the origin of x nearer to the "
        "domain");
  }
  read_shape(table, domain);
  return domain;
}

void read_domain_case(Setting& document, Case& problem) {
  const Entry root(document, "", problem.scope);
  read_parameters(root.table_or_empty("parameters"), problem.scope);
  read_physics(root, problem);
  problem.domain = read_domain(root.required("domain", "it gives left, right and cells"));
  const std::string end_hint = "it gives the end's type or equations, as in type = \"wall\"";
  problem.left = read_end(root.required("left", end_hint), problem.scope);
  problem.right = read_end(root.required("right", end_hint), problem.scope);
  read_run(root, problem);
  for (const Entry& gauge : gauge_entries(root)) problem.output.gauges.push_back(gauge.number());
  check_names(root, problem);
  name_area(problem);
  for (const char* side : {"left", "right"})
    note_order(side, *document.find(side), problem.settings);
}

/// A misspelt parameter would change nothing, silently. So one that is not `declared` must be used.
void check_new_parameters(Setting& document, const std::vector<std::string>& declared,
                          const char* owner) {
  const Setting* parameters = document.find("parameters");
  if (parameters == nullptr || parameters->kind != Setting::Kind::table) return;
  std::set<std::string> known = names_used(document);
  known.insert(declared.begin(), declared.end());
  for (const Setting& item : parameters->items) {
    if (known.contains(item.key)) continue;
    throw InputError(item.key_where,
                     fmt::format("the {} has no parameter '{}', and no formula uses it{}", owner,
                                 excerpt(item.key), suggestion(item.key, declared)));
  }
}

/// Places each entry as Python would find it: case['right']['equations'][0].
void place_by_keys(Setting& setting, const std::string& path) {
  setting.where = setting.key_where = {path};
  std::size_t index = 0;
  for (Setting& item : setting.items) {
    place_by_keys(item, setting.kind == Setting::Kind::list
                            ? fmt::format("{}[{}]", path, index++)
                            : fmt::format("{}['{}']", path, excerpt(item.key)));
  }
}

/// Applies the overrides, and writes in the system file, if there is one.
std::optional<IncludedSystem> complete(Setting& document, const std::filesystem::path& file,
                                       const std::vector<std::string>& overrides, bool own_system,
                                       Setting& own_parameters) {
  std::vector<std::string> declared = parameter_names(document);
  const std::set<std::string> used = names_used(document);
  apply_overrides(document, overrides);
  if (const Setting* parameters = document.find("parameters")) own_parameters = *parameters;
  auto included = own_system ? std::nullopt : include_system(document, file);
  if (!included) {
    check_new_parameters(document, declared, "case");
    return included;
  }
  // Here the case's own parameters are overrides too, of the system's defaults.
  std::erase_if(declared, [&](const std::string& name) {
    return !used.contains(name) || std::ranges::count(included->parameters, name) > 0;
  });
  declared.insert(declared.begin(), included->parameters.begin(), included->parameters.end());
  check_new_parameters(document, declared, "system");
  return included;
}

}  // namespace

Case case_from(const CaseSource& source, std::shared_ptr<const System> own) {
  const auto& [text, file, overrides, arrays, generated] = source;
  if (text.size() > max_case_bytes) {
    throw InputError({file.string()}, fmt::format("the case is larger than the limit of {} MiB",
                                                  max_case_bytes >> 20U));
  }
  Setting document = parse_document(decode_text(text, file.string()), file.string());
  if (generated) place_by_keys(document, "case");
  Setting own_parameters{.key = "parameters"};
  const auto included = complete(document, file, overrides, own != nullptr, own_parameters);

  Case problem{.name = file.stem().string(), .file = file, .arrays = arrays};
  const Entry root(document, "", problem.scope);
  root.allow({"parameters", "tables", "system", "domain", "initial", "left", "right", "time",
              "scheme", "output", "exact", "checkpoint", "network", "reaches", "nodes", "laws",
              "adapt"});
  if (own) {
    document.erase("system");
    problem.system = {.name = "own", .where = document.where, .own = std::move(own)};
  }
  read_tables(root.table_or_empty("tables"), problem);
  if (root.find("network") || root.find("reaches") || root.find("nodes") || root.find("laws")) {
    read_network(document, std::move(own_parameters), problem);
  } else {
    read_domain_case(document, problem);
    if (included) check_terms(*included, problem);
  }

  if (!problem.exact) document.erase("exact");
  problem.resolved = to_toml(document);
  // Their digests stand for the files, which may be moved or saved again.
  document.erase("tables");
  document.erase("network");
  problem.settings.merge(flatten(document));
  // A study varies a domain's cells, but those of a network's reaches are part of what it studies.
  if (auto cells = problem.settings.extract(problem.network ? "domain.cells" : ""))
    problem.settings["reaches.cells"] = cells.mapped();
  return problem;
}

CaseSource source_in(const std::filesystem::path& file, std::vector<std::string> overrides) {
  return {read_bytes(file, max_case_bytes, "case file"), file, std::move(overrides)};
}

Case parse_case(const std::string& text, const std::filesystem::path& file,
                const std::vector<std::string>& overrides, std::shared_ptr<const System> own) {
  return case_from({text, file, overrides}, std::move(own));
}

Case read_case(const std::filesystem::path& file, const std::vector<std::string>& overrides,
               std::shared_ptr<const System> own) {
  return case_from(source_in(file, overrides), std::move(own));
}

}  // namespace brink
