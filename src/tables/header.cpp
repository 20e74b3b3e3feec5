#include "tables/header.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text_file.hpp"

namespace brink {
namespace {

bool names_remarks(std::string_view name) {
  const std::string lower = lower_case(name);
  const auto words = {"remark", "note", "comment", "flag", "qual", "code", "status", "desc"};
  return std::ranges::any_of(words, [&](auto word) { return lower.starts_with(word); });
}

/// Names of several words, which tabs or two blanks set apart.
Cells split_at_wide_gaps(std::string_view row) {
  Cells names;
  for (row = trimmed(row); !row.empty(); row = trimmed(row)) {
    const std::string_view name = row.substr(0, std::min(row.find("  "), row.find('\t')));
    names.push_back(trimmed(name));
    row.remove_prefix(name.size());
  }
  return names;
}

}  // namespace

Header::Header(const Sheet& sheet, const RowShape& shape, std::size_t first_data)
    : sheet_(sheet), shape_(shape), first_data_(first_data), narrowest_(shape.width()) {
  for (const Cells& cells : shape.sample()) {
    narrowest_ = std::min(narrowest_, filled(cells));
    widest_ = std::max(widest_, cells.size());
  }
  // Units and formats stand below the names, so the highest of adjacent rows has them.
  const SheetRow* found = nullptr;
  for (std::size_t k = first_data; k-- > 0;) {
    const SheetRow& row = sheet.rows[k];
    const Cells names = names_in(row);
    const bool fits = filled(names) > 1 && !(row.comment && holds_data(names));
    if (found != nullptr && (!fits || data_width(names) > 0 || row.comment != found->comment ||
                             row.line + 1 != found->line)) {
      break;
    }
    if (!fits) continue;
    found = &row;
    names_ = names;
    line_ = row.comment ? 0 : row.line;
  }
}

bool Header::matches(const Cells& names) const {
  const std::size_t count = filled(names);
  if (names.size() == shape_.width() || count == shape_.width()) return true;
  // Fewer names than every row has cells: the rows may start with an unnamed label.
  if (count < shape_.data_columns() || count < narrowest_) return false;
  if (count == shape_.data_columns()) return true;
  // More names: one may have been cut in two, unless the last is for remarks.
  if (count == shape_.data_columns() + 1 && names_remarks(names[count - 1])) return true;
  if (sheet_.separator == ' ') return false;
  return count <= widest_ || (sheet_.separator != ',' && !shape_.by_blanks());
}

Cells Header::names_in(const SheetRow& row) const {
  Cells names = shape_.split(row);
  if (sheet_.separator != ' ') return matches(names) ? names : Cells();
  const Cells& data = shape_.sample().front();
  for (Cells candidate : {names, split_at_wide_gaps(row.text)}) {
    // One name may stand over a date and its time.
    for (std::size_t k = 0; k + 1 < data.size() && k < candidate.size(); ++k) {
      const auto date = scan_moment(data[k]);
      const auto time = scan_moment(data[k + 1]);
      const std::string next = lower_case(cell_at(candidate, k + 1));
      if (date && time && !date->timed && !time->dated && next.find("time") == std::string::npos &&
          (candidate.size() < shape_.data_columns() || names_remarks(candidate.back()) ||
           candidate.size() < narrowest_)) {
        candidate.insert(candidate.begin() + k + 1, "time");
      }
    }
    const bool too_few = !candidate.empty() && names_remarks(candidate.back()) &&
                         candidate.size() <= shape_.data_columns() && candidate.size() < widest_;
    if (matches(candidate) && !too_few) return candidate;
  }
  return {};
}

std::size_t Header::find_name(const std::string& name) const {
  for (std::size_t k = first_data_; k-- > 0;) {
    const SheetRow& row = sheet_.rows[k];
    const Cells names = names_in(row);
    const auto count = std::ranges::count(names, name);
    if (count == 1) return std::ranges::find(names, name) - names.begin();
    if (const Cells cells = shape_.split(row); std::ranges::count(cells, name) > 0) {
      sheet_.fail(row.line, fmt::format("the header does not tell which column is '{}'\n"
                                        "  hint: give the column's number",
                                        excerpt(name)));
    }
  }
  std::vector<std::string> known;
  for (const std::string_view one : names_) {
    if (!one.empty()) known.push_back(excerpt(one));
  }
  sheet_.fail(
      0, fmt::format("no header names a column '{}'{}", excerpt(name), suggestion(name, known)));
}

std::size_t Header::find(const TableColumn& column) const {
  if (const auto* name = std::get_if<std::string>(&column)) return find_name(*name);
  const auto number = static_cast<std::size_t>(std::get<int>(column));
  const int line = sheet_.rows[first_data_].line;
  if (number > widest_ && std::ranges::count(names_, std::to_string(number)) > 0) {
    sheet_.fail(line, fmt::format("there is no column number {0}\n"
                                  "  hint: for the column of that name, write \"{0}\" in quotes",
                                  number));
  }
  if (sheet_.separator != '\t') return number - 1;
  // An editor hides an empty column between tabs, and a spreadsheet shows it.
  std::size_t visible = 0;
  for (std::size_t k = 0; k < shape_.data_columns(); ++k) {
    if (is_void(k) || ++visible != number || k + 1 == number) continue;
    sheet_.fail(line,
                fmt::format("two tabs stand together in every row, so column {} may be either "
                            "of two\n  hint: give the column's name, or remove the extra tabs",
                            number));
  }
  return number - 1;
}

void Header::require_no_blank_column(std::size_t index) const {
  if (sheet_.separator != ' ') return;
  const auto rows = sheet_.sample(first_data_);
  constexpr std::size_t header_rows = 2;
  for (std::size_t k = first_data_ - std::min(first_data_, header_rows); k < first_data_; ++k) {
    const std::string_view header = sheet_.rows[k].text;
    const Cells names = split_at_wide_gaps(header);
    if (names.size() <= shape_.width() || header.find('\t') != std::string_view::npos) continue;
    for (std::size_t m = 0; m <= index && m + 1 < names.size(); ++m) {
      const std::size_t from = names[m].data() - header.data();
      const auto blank_beneath = [&](const SheetRow& row) {
        const std::size_t next = row.text.find_first_not_of(' ', from);
        return row.comment || (next != std::string_view::npos && next > from + names[m].size());
      };
      if (!std::ranges::all_of(rows, blank_beneath)) continue;
      sheet_.fail(
          rows.front().line,
          fmt::format("the cell under '{}' is blank, here and in every row\n"
                      "  hint: remove that name from the header, or line it up with its numbers",
                      excerpt(names[m])));
    }
  }
}

std::string Header::label(std::size_t index) const {
  if (name(index).empty()) return fmt::format("column {}", index + 1);
  return fmt::format("column {} ({})", index + 1, excerpt(name(index)));
}

bool Header::is_void(std::size_t index) const {
  return name(index).empty() && std::ranges::all_of(shape_.sample(), [&](const Cells& cells) {
           return cell_at(cells, index).empty();
         });
}

}  // namespace brink
