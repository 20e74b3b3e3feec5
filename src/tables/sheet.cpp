#include "tables/sheet.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "base/text_file.hpp"
#include "brink/base/error.hpp"
#include "tables/commonest.hpp"

namespace brink {
namespace {

constexpr std::size_t longest_row = 65'536;
constexpr std::size_t sampled_rows = 3 * most_rows_above_data;

/// Whether commas cut "0,5 1,5" into pieces such as "5 1", and so are decimal marks.
bool commas_are_decimal(std::string_view row) {
  const Cells pieces = split_cells(row, ',');
  const Cells words = split_cells(row, ' ');
  return pieces.size() > 1 && words.size() > 1 && is_datum(words[0]) && holds_data(words) &&
         !(is_datum(pieces[0]) && is_datum(pieces[1])) && !is_moment(pieces[0]);
}

std::optional<char> separator_of(std::string_view row) {
  for (const char separator : {';', '|', '\t', ',', ' '}) {
    if (holds_data(split_cells(row, separator)) && (separator != ',' || !commas_are_decimal(row)))
      return separator;
  }
  return std::nullopt;
}

/// Whether a space parts the row's first two numbers, and does not just group digits, as in 1 000.
bool starts_with_spaced_numbers(std::string_view row) {
  const Cells words = split_cells(trimmed(row).substr(0, trimmed(row).find('\t')), ' ');
  return words.size() > 1 && read_number(words[0]) && read_number(words[1]) &&
         (words[1].data() > words[0].data() + words[0].size() + 1 ||
          std::min(words[1].find_first_not_of("0123456789"), words[1].size()) != 3);
}

/// The length of the first row of `text`. A quoted cell may hold line breaks, but a stray quote
/// must never swallow a row of data.
std::size_t row_length(std::string_view text) {
  constexpr int most_breaks = 8;
  const auto unpaired = [](auto line) { return std::ranges::count(line, '"') % 2 == 1; };
  const std::string_view first = text.substr(0, text.find('\n'));
  if (!unpaired(first) || first.find_first_of("#%!/") == 0) return first.size();
  const std::size_t quote = first.rfind('"');
  if (quote > 0 && first.find_last_of(",;\t|", quote) != quote - 1) return first.size();
  std::size_t length = first.size();
  for (int k = 0; k < most_breaks && length < text.size(); ++k) {
    const std::string_view rest = text.substr(length + 1);
    const std::string_view line = rest.substr(0, rest.find('\n'));
    if (line.size() > longest_row || separator_of(line.substr(0, line.find('"')))) break;
    if (line.find('"') != std::string_view::npos && separator_of(line)) break;
    length += 1 + line.size();
    if (unpaired(line)) return length;
  }
  return first.size();
}

/// Whether a row that starts with # is no comment, but data whose first cell a spreadsheet could
/// not show: #N/A, or ######## in a narrow column.
bool starts_with_lost_cell(const Cells& cells, char separator, std::size_t usual_width) {
  if (cells.empty() || !is_placeholder(cells[0])) return false;
  if (cells[0].find_first_not_of('#') != std::string_view::npos) return true;
  const bool datum = std::ranges::any_of(cells, is_datum);
  if (cells.size() < 2 || !(datum || std::ranges::all_of(cells, is_placeholder))) return false;
  if (separator != ' ' && separator != '\t') return true;
  // Before a blank they may also start a heading, or a row that was taken out.
  if (cells[0].size() < 4 || (datum && cells.back().ends_with('#'))) return false;
  return cells.size() == usual_width || (cells[0].size() >= 6 && is_datum(cells[1]));
}

}  // namespace

Sheet::Sheet(std::string_view text, std::string name) : file(std::move(name)) {
  for (int line = 1; !text.empty(); ++line) {
    const std::string_view row = text.substr(0, row_length(text));
    text.remove_prefix(std::min(row.size() + 1, text.size()));
    if (row.size() > longest_row)
      fail(line, fmt::format("the row is longer than the limit of {} characters", longest_row));
    const std::string_view bare = trimmed(row);
    const bool marked = bare.find_first_of("#%!") == 0 || bare.starts_with("//");
    if (bare.find_first_not_of(" \t,;|\"") != std::string_view::npos)
      rows.push_back({marked ? bare : row, line, marked});
    line += static_cast<int>(std::ranges::count(row, '\n'));
  }

  // The lowest rows vote first, since titles stand at the top.
  std::vector<char> separators;
  std::vector<std::size_t> widths;
  for (const SheetRow& row : sample()) {
    if (const auto found = row.comment ? std::nullopt : separator_of(row.text))
      separators.push_back(*found);
  }
  std::ranges::reverse(separators);
  if (!separators.empty()) separator = commonest(separators);
  const auto spaced = [](auto& row) {
    return !row.comment && starts_with_spaced_numbers(row.text);
  };
  if (separator == '\t' && std::ranges::any_of(sample(), spaced)) separator = ' ';
  for (const SheetRow& row : sample()) {
    if (const Cells cells = split(row); !row.comment && holds_data(cells))
      widths.push_back(cells.size());
  }
  const std::size_t usual_width = commonest(widths);
  for (SheetRow& row : rows) {
    if (!row.comment) continue;
    row.comment = !starts_with_lost_cell(split(row), separator, usual_width);
    if (row.comment)
      row.text.remove_prefix(std::min(row.text.find_first_not_of("#%!/"), row.text.size()));
  }
}

std::span<const SheetRow> Sheet::sample(std::size_t first) const {
  return std::span(rows).subspan(first, std::min(sampled_rows, rows.size() - first));
}

void Sheet::fail(int line, const std::string& cause) const {
  throw InputError({file, line}, cause);
}

}  // namespace brink
