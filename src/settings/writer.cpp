#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "base/text_file.hpp"
#include "settings/document.hpp"

namespace brink {
namespace {

using Kind = Setting::Kind;

std::string key_text(const std::string& key) {
  const auto bare = [](char c) { return is_letter(c) || is_digit(c) || c == '_' || c == '-'; };
  return !key.empty() && std::ranges::all_of(key, bare) ? key : in_quotes(key);
}

std::string value_text(const Setting& setting, bool evaluated) {
  if (evaluated && setting.value) return fmt::format("{}", *setting.value);
  if (setting.kind == Kind::string) return in_quotes(setting.text);
  if (setting.kind != Kind::table && setting.kind != Kind::list) return setting.text;
  std::vector<std::string> parts;
  for (const Setting& item : setting.items) {
    const std::string prefix = setting.kind == Kind::table ? key_text(item.key) + " = " : "";
    parts.push_back(prefix + value_text(item, evaluated));
  }
  return setting.kind == Kind::list ? fmt::format("[{}]", fmt::join(parts, ", "))
                                    : fmt::format("{{ {} }}", fmt::join(parts, ", "));
}

/// Only modes get headers of their own below the first level.
void write_table(const Setting& table, const std::string& path, std::string& out) {
  out += fmt::format("{}[{}]\n", out.empty() ? "" : "\n", path);
  const Setting* modes = nullptr;
  for (const Setting& item : table.items) {
    if (item.key == "modes" && (path == "left" || path == "right")) {
      modes = &item;
    } else {
      out += fmt::format("{} = {}\n", key_text(item.key), value_text(item, false));
    }
  }
  if (modes == nullptr) return;
  for (const Setting& mode : modes->items)
    write_table(mode, path + ".modes." + key_text(mode.key), out);
}

void flatten_into(const Setting& table, const std::string& prefix,
                  std::map<std::string, std::string>& out) {
  for (const Setting& item : table.items) {
    if (item.kind == Kind::table) {
      flatten_into(item, prefix + key_text(item.key) + ".", out);
    } else {
      out[prefix + key_text(item.key)] = value_text(item, true);
    }
  }
}

}  // namespace

std::string to_toml(const Setting& document) {
  std::string out;
  for (const Setting& table : document.items) {
    if (!table.items.empty()) write_table(table, key_text(table.key), out);
  }
  return out;
}

std::map<std::string, std::string> flatten(const Setting& document) {
  std::map<std::string, std::string> out;
  flatten_into(document, "", out);
  return out;
}

}  // namespace brink
