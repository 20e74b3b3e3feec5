#include "io/table_cells.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <string>
#include <utility>

#include "io/text_file.hpp"

namespace brink {
namespace {

constexpr auto npos = std::string_view::npos;
constexpr std::string_view unicode_minus = "\u2212";

bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// The index of the quote that closes a cell which opens with one, else 0.
std::size_t closing_quote(std::string_view text) {
  if (!text.starts_with('"') && !text.starts_with('\'')) return 0;
  std::size_t at = text.find(text[0], 1);
  while (at != npos && at + 1 < text.size() && text[at + 1] == text[0])
    at = text.find(text[0], at + 2);
  return at == npos ? 0 : at;
}

}  // namespace

std::vector<std::string_view> split_cells(std::string_view row, char separator) {
  const std::string stops = separator == ' ' ? " \t" : std::string(1, separator);
  const char* const padding = separator == '\t' ? " " : " \t";
  std::vector<std::string_view> cells;
  while (true) {
    row.remove_prefix(std::min(row.find_first_not_of(padding), row.size()));
    if (separator == ' ' && (row.empty() || row.starts_with('#'))) return cells;
    const std::size_t quote = closing_quote(row);
    const std::size_t end = row.find_first_of(stops, quote);
    const std::size_t comment = row.substr(0, end).find(" #", quote);
    std::string_view cell = trimmed(row.substr(0, std::min(end, comment)));
    if (quote != 0 && quote + 1 == cell.size()) cell = trimmed(cell.substr(1, quote - 1));
    cells.push_back(cell);
    if (end == npos || comment != npos) return cells;
    row.remove_prefix(end + 1);
  }
}

std::optional<CellNumber> read_number(std::string_view cell) {
  const bool negative = cell.starts_with('-') || cell.starts_with(unicode_minus);
  if (negative || cell.starts_with('+'))
    cell.remove_prefix(cell.starts_with(unicode_minus) ? unicode_minus.size() : 1);
  if (cell.empty() || (!is_digit(cell[0]) && cell[0] != '.') || cell.ends_with(','))
    return std::nullopt;

  CellNumber number;
  std::string plain(cell);
  for (char& c : plain) {
    if (c == '.' || c == ',') number.mark = std::exchange(c, '.');
    if (c == 'D' || c == 'd') c = 'e';
  }
  const char* const last = plain.data() + plain.size();
  const auto [end, error] = std::from_chars(plain.data(), last, number.value);
  if (error != std::errc() || end != last || !std::isfinite(number.value)) return std::nullopt;
  if (negative) number.value = -number.value;

  const std::size_t mark = plain.find('.');
  number.maybe_thousands = mark >= 1 && mark <= 3 && plain.size() == mark + 4 && plain[0] != '0' &&
                           plain.find_first_of("eE") == npos;
  return number;
}

bool resembles_number(std::string_view cell) {
  constexpr auto gaps = std::to_array<std::string_view>(
      {"nan", "inf", "infinity", "na", "n/a", "#n/a", "null", "#div/0!", "#value!", "#ref!"});
  if (cell.starts_with(unicode_minus)) cell.remove_prefix(unicode_minus.size());
  cell.remove_prefix(std::min(cell.find_first_not_of("+-.,\"'<>~"), cell.size()));
  if (!cell.empty() && is_digit(cell[0])) return true;
  std::string lower(cell);
  for (char& c : lower) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return std::find(gaps.begin(), gaps.end(), lower) != gaps.end();
}

}  // namespace brink
