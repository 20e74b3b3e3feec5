#include "tables/row_shape.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <utility>

#include "tables/commonest.hpp"

namespace brink {
namespace {

/// A letter for each cell up to the last datum: 'd' for a datum, and 't' for text.
std::string cell_kinds(const Cells& cells) {
  std::string kinds;
  for (const std::string_view cell : cells) kinds += is_datum(cell) ? 'd' : 't';
  return kinds.substr(0, kinds.rfind('d') + 1);
}

std::size_t leading_empties(const Cells& cells) {
  return std::ranges::find_if(cells, [](auto cell) { return !cell.empty(); }) - cells.begin();
}

std::size_t visible_count(const Cells& cells) {
  return cells.size() - std::count(cells.begin(), cells.end(), "");
}

/// Two tabs may enclose an empty cell, or only pad. An empty cell moves nothing, whereas padding
/// pushes data beyond the last column, or sets them under a blank of the header.
bool tabs_pad(const std::vector<Cells>& rows, const Cells& header) {
  const std::size_t width = header.empty() ? rows.front().size() : header.size();
  if (std::ranges::all_of(rows, [&](auto& row) { return row.size() == width; })) return false;
  std::size_t whole = 0;  // The widest data without an empty cell.
  std::size_t least = std::numeric_limits<std::size_t>::max();
  std::size_t most = 0;
  for (const Cells& row : rows) {
    const std::size_t data = data_width(row);
    if (std::count(row.begin(), row.begin() + data, "") == 0) {
      whole = std::max(whole, data);
    } else {
      least = std::min(least, data);
      most = std::max(most, data);
    }
    for (std::size_t k = 1; k < std::min(data, filled(header)); ++k) {
      if (header[k].empty() && !row[k].empty()) return true;
    }
  }
  return most > (whole > 1 ? whole : least) || (!header.empty() && most > filled(header));
}

}  // namespace

RowShape::RowShape(const Sheet& sheet, std::size_t first, std::vector<std::string> placeholders)
    : sheet_(sheet), placeholders_(std::move(placeholders)) {
  std::vector<SheetRow> rows;
  for (const SheetRow& row : sheet.sample(first)) {
    if (!row.comment) rows.push_back(row);
  }
  const auto split_all = [&] {
    std::vector<Cells> all;
    all.reserve(rows.size());
    for (const SheetRow& row : rows) all.push_back(split(row));
    return all;
  };
  if (sheet.separator == '\t') {
    std::size_t indent = std::numeric_limits<std::size_t>::max();
    for (const Cells& cells : split_all()) indent = std::min(indent, leading_empties(cells));
    indent_ = indent;
    const std::vector<Cells> data = split_all();
    std::vector<Cells> headers;
    for (std::size_t k = first; k-- > 0 && headers.size() < 2;) {
      const Cells cells = split(sheet.rows[k]);
      if (filled(cells) < 2 || holds_data(cells)) continue;
      if (!headers.empty() && visible_count(cells) != visible_count(headers[0])) break;
      headers.push_back(cells);
    }
    // Indented rows were typed, and not exported.
    const auto has_run = [](const Cells& cells) { return visible_count(cells) < filled(cells); };
    padded_ =
        indent_ > 0 && std::ranges::all_of(data, has_run) && std::ranges::all_of(headers, has_run);
    if (headers.empty()) headers.emplace_back();
    for (const Cells& header : headers) padded_ = padded_ || tabs_pad(data, header);
  }

  std::vector<std::size_t> widths;
  std::vector<std::string> kinds;
  for (const Cells& cells : split_all()) {
    widths.push_back(cells.size());
    kinds.push_back(cell_kinds(cells));
  }
  width_ = commonest(widths);
  // Rows with nothing but an argument may be the majority, but do not show the columns.
  std::vector<std::string> whole = kinds;
  std::erase_if(whole, [](auto& row) { return std::ranges::count(row, 'd') < 2; });
  kinds_ = commonest(whole);
  // Between blanks, most rows may also have a gap and a remark, and so seem to have fewer data. A
  // row of the same width whose data go further then shows the true columns.
  for (std::size_t k = 0; k < rows.size(); ++k) {
    if (by_blanks() && widths[k] == width_ && kinds[k].size() > kinds_.size() &&
        kinds[k][kinds_.size()] == 'd')
      kinds_ = kinds[k];
  }
  if (padded_) measure_padding(rows);
  // Text of several words among the numbers makes the count of columns uncertain.
  if (sheet.separator == ' ' && kinds_.find("tt") == std::string::npos) {
    std::vector<std::string_view> complete;
    for (std::size_t k = 0; k < rows.size(); ++k) {
      if (kinds[k] == kinds_) complete.push_back(rows[k].text);
    }
    ruler_ = Ruler::measure(complete, kinds_.size());
  }
  for (const SheetRow& row : rows) {
    if (Fit found = fit(row); found.doubt.empty()) sample_.push_back(std::move(found.cells));
  }
  if (sample_.empty()) sample_.push_back(split(rows.front()));
}

void RowShape::measure_padding(const std::vector<SheetRow>& rows) {
  shortest_unpadded_.assign(kinds_.size(), std::numeric_limits<std::size_t>::max());
  for (const SheetRow& row : rows) {
    const Cells cells = sheet_.split(row);
    const std::size_t count = filled(cells);
    for (std::size_t k = 0, column = 0; k + 1 < count && column < kinds_.size(); ++k) {
      if (cells[k].empty()) continue;
      std::size_t& shortest = shortest_unpadded_[column++];
      if (!cells[k + 1].empty()) shortest = std::min(shortest, cells[k].size());
    }
  }
}

/// Only a short cell needs more tabs than others. After a long one, they may enclose a gap.
bool RowShape::needless_padding(const SheetRow& row) const {
  if (!padded_ || kinds_.size() < 3) return false;
  const Cells cells = sheet_.split(row);
  for (std::size_t k = 0, column = 0; k + 1 < cells.size() && column + 1 < kinds_.size(); ++k) {
    if (cells[k].empty()) continue;
    if (cells[k + 1].empty() && cells[k].size() >= shortest_unpadded_[column]) return true;
    ++column;
  }
  return false;
}

Cells RowShape::split(const SheetRow& row) const {
  Cells cells = sheet_.split(row);
  if (padded_) std::erase(cells, "");
  cells.erase(cells.begin(), cells.begin() + std::min(indent_, leading_empties(cells)));
  return cells;
}

bool RowShape::usual_words(const Cells& words) const {
  const std::size_t count = kinds_.size();
  if (words.size() < count) return false;
  if (words.size() != width_ && is_datum(cell_at(words, count))) return false;
  // A gap pulls the last datum to the left. While that is in its place, so are those before it.
  if (words.size() == width_ && kinds_.find('t') == std::string::npos && count > 0 &&
      is_datum(words[count - 1])) {
    return true;
  }
  for (std::size_t k = 0; k < count; ++k) {
    if (kinds_[k] != 'd' || is_datum(words[k])) continue;
    const bool stands_in =
        is_placeholder(words[k]) || std::ranges::count(placeholders_, words[k]) > 0;
    if (!stands_in || words.size() < width_) return false;
  }
  return true;
}

bool RowShape::usual_cells(const Cells& cells) const {
  if (filled(cells) > width_) return data_width(cells) <= kinds_.size();
  return cells.size() >= width_ || data_width(cells) >= kinds_.size();
}

RowShape::Fit RowShape::fit(const SheetRow& row) const {
  Cells cells = split(row);
  if (sheet_.separator == '\t' && cells.size() < kinds_.size()) {  // Typed with spaces for tabs.
    Cells words = split_cells(row.text, ' ');
    if (words.size() == width_ && cell_kinds(words) == kinds_) return {words};
  }
  const bool usual = by_blanks() ? usual_words(cells) : usual_cells(cells);
  if (const auto placed = ruler_ ? ruler_->place(row.text, cells) : std::nullopt) {
    const bool extra = is_datum(cell_at(*placed, kinds_.size()));
    if (usual ? *placed == cells : !extra) return {*placed};
    if (usual) {
      return {cells,
              "the row has a blank under one column, and a number beyond the last\n"
              "  hint: line it up with the others, or write NaN in the gap"};
    }
  }
  if (usual && needless_padding(row)) {
    return {cells,
            "two tabs stand together here, and may enclose an empty cell\n"
            "  hint: remove one, or write NaN in the gap"};
  }
  if (usual) return {cells};
  const std::string cause =
      cells.size() == width_
          ? "the row has text where the others have a number, so a cell may be missing"
          : fmt::format("the row has {} cells, but the others have {}", cells.size(), width_);
  const char* const hint = by_blanks() ? "write NaN in a gap, and # before a remark"
                           : sheet_.separator == ','
                               ? "keep the comma of an empty cell, and write none in a number"
                               : "keep the separator of an empty cell";
  return {cells, fmt::format("{}\n  hint: {}", cause, hint)};
}

}  // namespace brink
