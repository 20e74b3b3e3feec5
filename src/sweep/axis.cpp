#include "sweep/axis.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <charconv>
#include <cmath>
#include <set>
#include <span>

#include "base/text_file.hpp"
#include "settings/document.hpp"

namespace brink {
namespace {

std::optional<double> plain_number(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  const bool whole = error == std::errc() && end == text.data() + text.size();
  return whole && std::isfinite(value) ? std::optional(value) : std::nullopt;
}

/// Splits at the commas that stand within no brackets or quotes.
std::vector<std::string> split_values(std::string_view text, const Location& where) {
  std::vector<std::string> values(1);
  int depth = 0;
  char quote = 0;
  bool escaped = false;
  for (const char letter : text) {
    if (quote != 0) {
      if (letter == quote && !escaped) quote = 0;
      escaped = !escaped && quote == '"' && letter == '\\';
    } else if (letter == '"' || letter == '\'') {
      quote = letter;
    } else if (letter == ',' && depth == 0) {
      values.emplace_back();
      continue;
    } else {
      depth += int(std::string_view("([{").find(letter) != std::string_view::npos) -
               int(std::string_view(")]}").find(letter) != std::string_view::npos);
    }
    values.back() += letter;
  }
  if (depth != 0 || quote != 0) throw InputError(where, "a bracket or a quote has no partner");
  for (std::string& value : values) {
    value = std::string(trimmed(value));
    if (value.empty()) throw InputError(where, "a value is missing");
  }
  return values;
}

/// What `value` stands for: itself, unless it is a range.
std::vector<std::string> expand_range(const std::string& value, const Location& where) {
  const bool geometric = value.starts_with("geomspace(");
  if (!geometric && !value.starts_with("linspace(")) return {value};
  const std::size_t open = value.find('(') + 1;
  std::vector<double> given;
  for (const auto& part : split_values(value.substr(open, value.size() - open - 1), where))
    given.push_back(plain_number(part).value_or(NAN));
  if (given.size() != 3 || std::isnan(given[0] + given[1]) || given[2] != std::floor(given[2]) ||
      given[2] < 2 || given[2] > max_members) {
    throw InputError(where, fmt::format("{} needs the first value, the last, and their number from "
                                        "2 to {}, as in linspace(0.8,1.6,50)",
                                        excerpt(value), max_members));
  }
  const double ratio = given[1] / given[0];
  if (geometric && !(ratio > 0 && std::isfinite(ratio)))
    throw InputError(where, "geomspace needs values of one sign, and not 0");
  std::vector<std::string> values;
  for (int k = 0; k < static_cast<int>(given[2]); ++k) {
    const double steps = given[2] - 1;
    const double exact = geometric ? given[0] * std::pow(ratio, k / steps)
                                   : (given[0] * (steps - k) + given[1] * k) / steps;
    const bool is_zero = !geometric && std::abs(exact) < 1e-15 * std::abs(given[0]);
    // Without the last digits, which are rounding: 1.2, and not 1.2000000000000002.
    values.push_back(fmt::format("{:.14g}", is_zero ? 0 : exact));
  }
  return values;
}

/// Without the quotes and blanks that TOML allows in a key, and with a dot after it.
std::string bare_key(std::string key) {
  std::erase_if(key, [](char letter) { return letter == '"' || letter == '\'' || letter == ' '; });
  return key + '.';
}

/// Text loses its quotes.
std::string label_of(const std::string& value) try {
  const Setting document = parse_document("value = " + value, "");
  const Setting& read = document.items.front();
  return read.kind == Setting::Kind::string || read.kind == Setting::Kind::number ? read.text
                                                                                  : value;
} catch (const InputError&) {
  return value;
}

}  // namespace

std::optional<std::vector<double>> Axis::numbers() const {
  if (worded) return {};
  std::vector<double> all;
  for (const std::string& label : labels) {
    const auto number = plain_number(label);
    if (!number) return {};
    all.push_back(*number);
  }
  return all;
}

Axis read_axis(const std::string& text) {
  const std::size_t equals = text.find('=');
  Axis axis{std::string(trimmed(std::string_view(text).substr(0, equals)))};
  const Location where{"--vary " + excerpt(axis.key)};
  if (equals == std::string::npos)
    throw InputError(where, "expected KEY=VALUE,VALUE, as in parameters.Fr=1,1.2,1.4");
  for (const std::string& part : split_values(std::string_view(text).substr(equals + 1), where)) {
    for (const std::string& value : expand_range(part, where)) {
      axis.values.push_back(value);
      axis.labels.push_back(label_of(value));
    }
  }
  return axis;
}

std::size_t count_members(const std::vector<Axis>& axes) {
  if (axes.empty() || axes.size() > max_axes)
    throw InputError(fmt::format("a sweep varies 1 to {} keys", max_axes));
  std::size_t members = 1;
  for (const Axis& axis : axes) {
    const Location where{"--vary " + excerpt(axis.key)};
    for (const Axis& later : std::span(&axis + 1, axes.data() + axes.size())) {
      if (bare_key(axis.key).starts_with(bare_key(later.key)))
        throw InputError(where, fmt::format("varying {} sets this key again", excerpt(later.key)));
    }
    if (axis.values.empty()) throw InputError(where, "there is no value");
    const auto numbers = axis.numbers();
    std::set<std::string> seen;
    for (std::size_t k = 0; k < axis.labels.size(); ++k) {
      if (seen.insert(numbers ? fmt::format("{}", (*numbers)[k] + 0.0) : axis.labels[k]).second)
        continue;
      throw InputError(where, fmt::format("{} is given twice", excerpt(axis.labels[k])));
    }
    members *= axis.values.size();
    if (members > max_members)
      throw InputError(fmt::format("the sweep has more than the limit of {} members", max_members));
  }
  return members;
}

std::vector<std::size_t> places_of(const std::vector<Axis>& axes, std::size_t member) {
  std::vector<std::size_t> places(axes.size());
  for (std::size_t k = axes.size(); k-- > 0; member /= axes[k].values.size())
    places[k] = member % axes[k].values.size();
  return places;
}

std::string describe_member(const std::vector<Axis>& axes, std::size_t member) {
  std::vector<std::string> parts;
  const auto places = places_of(axes, member);
  for (std::size_t k = 0; k < axes.size(); ++k)
    parts.push_back(fmt::format("{} = {}", axes[k].key, excerpt(axes[k].labels[places[k]])));
  return fmt::format("{}", fmt::join(parts, ", "));
}

}  // namespace brink
