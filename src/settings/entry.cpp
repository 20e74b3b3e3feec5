#include "settings/entry.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "base/text_file.hpp"
#include "brink/formula/program.hpp"

namespace brink {

using Kind = Setting::Kind;

void Entry::fail(const std::string& complaint) const {
  throw InputError(where(), path_ + " " + complaint);
}

void Entry::expect(Kind kind, const char* wanted) const {
  if (is(kind)) return;
  const std::array<std::string, 3> found{"a table", "a list",
                                         fmt::format("the text \"{}\"", excerpt(setting_->text))};
  const auto index = static_cast<std::size_t>(setting_->kind);
  fail(fmt::format("must be {}, not {}", wanted,
                   index < found.size() ? found[index] : setting_->text));
}

Entry Entry::child(Setting& item) const {
  return {item, path_.empty() ? excerpt(item.key) : path_ + "." + excerpt(item.key), *scope_};
}

void Entry::allow(const std::vector<std::string>& keys) const {
  for (const Entry& entry : entries()) {
    if (std::ranges::find(keys, entry.key()) != keys.end()) continue;
    const std::string name = excerpt(entry.key());
    const std::string cause = !path_.empty() ? fmt::format("unknown key '{}' in [{}]", name, path_)
                              : entry.is(Kind::table)
                                  ? fmt::format("unknown table [{}]", name)
                                  : fmt::format("unknown key '{}' outside any table", name);
    throw InputError(entry.key_where(), cause + suggestion(entry.key(), keys));
  }
}

std::vector<Entry> Entry::entries() const {
  expect(Kind::table, "a table");
  std::vector<Entry> result;
  for (Setting& item : setting_->items) result.push_back(child(item));
  return result;
}

std::optional<Entry> Entry::find(const std::string& key) const {
  expect(Kind::table, "a table");
  Setting* item = setting_->find(key);
  return item == nullptr ? std::nullopt : std::optional(child(*item));
}

Entry Entry::required(const std::string& key, const std::string& hint) const {
  if (auto entry = find(key)) return *entry;
  const std::string name = path_.empty() ? "the table [" + key + "]" : path_ + "." + key;
  throw InputError(where(), fmt::format("{} is missing\n  hint: {}", name, hint));
}

Entry Entry::with_default(const std::string& key, Kind kind, const std::string& text) const {
  if (auto entry = find(key)) return *entry;
  return child(setting_->items.emplace_back(Setting{kind, key, where(), where(), text}));
}

Entry Entry::table_or_empty(const std::string& key) const {
  return with_default(key, Kind::table, "");
}

Entry Entry::number_or(const std::string& key, double fallback) const {
  return with_default(key, Kind::number, fmt::format("{}", fallback));
}

bool Entry::flag_or(const std::string& key, bool fallback) const {
  const Entry entry = with_default(key, Kind::boolean, fallback ? "true" : "false");
  entry.expect(Kind::boolean, "true or false");
  return entry.setting_->text == "true";
}

std::vector<Entry> Entry::list() const {
  if (!is(Kind::list)) {
    Setting only = *setting_;
    *setting_ = {Kind::list, only.key, only.key_where, only.where, "", {only}};
  }
  std::vector<Entry> result;
  for (Setting& item : setting_->items) result.emplace_back(item, path_, *scope_);
  return result;
}

std::vector<Text> Entry::formulas() const {
  std::vector<Text> result;
  for (const Entry& entry : list()) result.push_back(entry.formula());
  return result;
}

Text Entry::formula() const {
  if (!is(Kind::number)) expect(Kind::string, "a number or a formula");
  return {setting_->text, where()};
}

Text Entry::word() const {
  expect(Kind::string, "text in quotes");
  return {setting_->text, where()};
}

Text Entry::moment() const {
  if (!is(Kind::moment)) expect(Kind::string, "a date and time, such as 2024-03-01T00:00:00");
  return {setting_->text, where()};
}

std::size_t Entry::index_among(const std::vector<std::string>& names) const {
  const std::string text = word().text;
  const auto found = std::ranges::find(names, text);
  if (found == names.end())
    fail(fmt::format("cannot be '{}'{}", excerpt(text), suggestion(text, names)));
  return found - names.begin();
}

double Entry::number() const {
  const Expr expr = parse_formula(formula(), *scope_);
  const double value = expr.constant().value_or(NAN);
  if (!std::isfinite(value)) fail("has no finite value: " + Program({expr}, {}).explain(nullptr));
  setting_->value = value;
  return value;
}

double Entry::above(double bound) const {
  const double value = number();
  if (value <= bound) fail(fmt::format("must be greater than {}, but is {}", bound, value));
  return value;
}

double Entry::within(double least, double most) const {
  const double value = number();
  if (value < least && std::isinf(most))
    fail(fmt::format("must be {} or more, but is {}", least, value));
  if (value < least || value > most)
    fail(fmt::format("must be from {} to {}, but is {}", least, most, value));
  return value;
}

std::int64_t Entry::whole(std::int64_t least, std::int64_t most) const {
  // A formula such as 0.3/0.1 misses its whole number by an ulp or two.
  constexpr double rounding = 4 * std::numeric_limits<double>::epsilon();
  const double value = number();
  const double nearest = std::round(value);
  if (std::abs(value - nearest) > rounding * std::abs(value) ||
      nearest < static_cast<double>(least) || nearest > static_cast<double>(most)) {
    fail(fmt::format("must be a whole number from {} to {}, but is {}", least, most, value));
  }
  setting_->value = nearest;
  return static_cast<std::int64_t>(nearest);
}

}  // namespace brink
