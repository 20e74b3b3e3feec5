#include "tables/cells.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string>
#include <utility>

#include "base/text_file.hpp"
#include "tables/moment.hpp"

namespace brink {
namespace {

constexpr auto npos = std::string_view::npos;
constexpr std::string_view unicode_minus = "\u2212";

/// The index of the quote that closes a cell which opens with one, else 0.
std::size_t closing_quote(std::string_view text) {
  if (!text.starts_with('"') && !text.starts_with('\'')) return 0;
  std::size_t at = text.find(text[0], 1);
  while (at != npos && at + 1 < text.size() && text[at + 1] == text[0])
    at = text.find(text[0], at + 2);
  return at == npos ? 0 : at;
}

/// Between blanks, a # starts a comment unless it starts a spreadsheet's #N/A or ########.
bool starts_comment(std::string_view rest) {
  if (!rest.starts_with('#')) return false;
  const std::string_view word = rest.substr(0, rest.find_first_of(" \t"));
  return word.size() < 4 || !is_placeholder(word);
}

Cells split_plainly(std::string_view row, char separator) {
  const std::string stops = separator == ' ' ? " \t" : std::string(1, separator);
  const char* const padding = separator == '\t' ? " " : " \t";
  Cells cells;
  while (true) {
    row.remove_prefix(std::min(row.find_first_not_of(padding), row.size()));
    if (separator == ' ' && (row.empty() || starts_comment(row))) return cells;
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

void join_words_of_dates(Cells& words) {
  Cells joined;
  for (std::size_t k = 0; k < words.size(); ++k) {
    std::size_t more = 0;
    if (is_month_name(words[k]) || is_month_name(cell_at(words, k + 1))) more = 2;
    if (is_half_day(cell_at(words, k + 1))) more = 1;
    joined.push_back(words[k]);
    if (more == 0 || k + more >= words.size()) continue;
    const std::string_view whole(words[k].begin(), words[k + more].end());
    if (!scan_moment(whole)) continue;
    joined.back() = whole;
    k += more;
  }
  words = std::move(joined);
}

}  // namespace

Cells split_cells(std::string_view row, char separator) {
  Cells cells = split_plainly(row, separator);
  if (separator == ' ') join_words_of_dates(cells);
  return cells;
}

std::size_t filled(const Cells& cells) {
  return cells.rend() -
         std::find_if(cells.rbegin(), cells.rend(), [](auto cell) { return !cell.empty(); });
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

bool is_moment(std::string_view cell) {
  constexpr std::size_t packed = 8;
  const bool packed_and_timed = cell.find(' ') == packed && cell.size() >= packed + 5 &&
                                cell.find_first_not_of("0123456789") == packed;
  return scan_moment(cell, packed_and_timed ? std::optional(DateOrder::ymd) : std::nullopt)
      .has_value();
}

bool is_datum(std::string_view cell) { return read_number(cell) || is_moment(cell); }

std::size_t data_width(const Cells& cells) {
  return cells.rend() - std::find_if(cells.rbegin(), cells.rend(), is_datum);
}

bool holds_data(const Cells& cells) {
  return std::ranges::count_if(cells, is_datum) >= 2 &&
         std::any_of(cells.begin(), cells.end(), read_number);
}

bool is_placeholder(std::string_view cell) {
  if (cell.empty()) return false;
  if (cell.find_first_not_of("-*#") == npos || cell == "MM") return true;
  // Spreadsheets translate their errors, but keep the form: #VALUE!, #WERT!, #NAME?, #N/A, #NV.
  if (cell.starts_with('#') && cell.find_first_of(" abcdefghijklmnopqrstuvwxyz") == npos) {
    return cell.ends_with('!') || cell.ends_with('?') || (cell[1] == 'N' && cell.size() <= 4);
  }
  constexpr auto words =
      std::to_array<std::string_view>({"nan", "inf", "infinity", "na", "n/a", "#n/a", "null"});
  if (cell.starts_with('-') || cell.starts_with('+')) cell.remove_prefix(1);
  return std::ranges::find(words, lower_case(cell)) != words.end();
}

bool resembles_number(std::string_view cell) {
  if (cell.starts_with(unicode_minus)) cell.remove_prefix(unicode_minus.size());
  cell.remove_prefix(std::min(cell.find_first_not_of("+-.,\"'<>~"), cell.size()));
  if (cell.empty() || cell == "MM" || cell == "#") return false;
  const bool mistyped = cell.find_first_not_of("0123456789.,OolI") == npos;
  return is_digit(cell[0]) || mistyped || is_placeholder(cell);
}

}  // namespace brink
